"""Draw the charts of a page from `mrp check --html` as one picture: `plan_picture.py PAGE > docs/plan.svg`."""

import re
import sys
from pathlib import Path

_WIDTH, _HEIGHT, _CAPTION = 550, 215, 20  # of one chart


def picture_of(page: str) -> str:
    (style,) = re.findall(r"<style>(.*?)</style>", page, re.DOTALL)
    style = "".join(line for line in style.splitlines() if line.startswith((".", "svg text")) and ":is" not in line)
    resources = re.findall(r"<h3>(.*?) <span", page)
    parts = []
    for number, (when, chart) in enumerate(re.findall(r"<figcaption><b>(\w+).*?<svg.*?>(.*?)</svg>", page)):
        row, column = divmod(number, 2)
        caption = f'<text x="36" y="-4" style="font-size: 14px">{resources[row]}, {when.lower()}</text>'
        bars = re.sub(r'<rect class="slot".*?</rect>', "", chart)
        parts.append(f'<g transform="translate({column * _WIDTH} {row * _HEIGHT + _CAPTION})">{caption}{bars}</g>')
    size = f'viewBox="0 0 {2 * _WIDTH} {len(resources) * _HEIGHT}" font-family="sans-serif"'
    background = '<rect width="100%" height="100%" fill="#fff"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><style>{style}</style>{background}{"".join(parts)}</svg>\n'


if __name__ == "__main__":
    sys.stdout.write(picture_of(Path(sys.argv[1]).read_text()))
