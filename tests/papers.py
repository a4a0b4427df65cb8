"""Random tables of results, written as pandas and as people write them."""

import io
import random

import openpyxl
import pandas as pd

from checker.official import OFFICIAL

TITLES = ["Ours", "S41", "LNS", "best", "mean", "Cost", "Best of 100 runs", "SA (300 s)", "Kosten"]
NAMES = [str, str.upper, lambda name: name.upper().replace("_", "-"), "model_{}.txt".format]
NUMBERS = [str, "{:,}".format, "{:.1f}".format]
MARKS = ["{}", "{}", "{}*", "{} \u00b1 12", "{} (0.5%)", "{}\u2020", "{}\u00b3"]
MACROS = [
    *(
        "%s",
        "%s",
        r"\textbf{%s}",
        r"\bfseries %s",
        r"{\bf %s}",
        r"\cellcolor{gray!25}%s",
        r"\cellcolor[HTML]{CCC} %s",
    ),
    *(r"\textcolor{red}{%s}", r"\numprint{%s}", r"%s\tnote{1}", "%s$^*$", r"\multicolumn{1}{r}{%s}", r"$%s \pm 12$"),
    *(r"%s\textsubscript{3}", r"$\mathbf{%s}^{\dagger}$", r"\underline{%s}\phantom{0}", r"\makecell{%s \\ (7)}"),
]
RULES = ["", "", r"\hline", r"\rowcolor{gray!10}", r"\addlinespace[2pt]", r"\cmidrule(lr){2-3}", "% a2\\_2 & 1 \\\\\n"]


class Results:
    """`rows` hold an instance, any seed, and a cost for each title. A plant is one cost that is impossible."""

    def __init__(self, seed, has_plant):
        self.rng = rng = random.Random(seed)
        self.titles = rng.sample(TITLES, rng.randint(1, 3))
        self.labels = rng.choice([[], [], [1, 2], ["greedy", "tabu"]])
        self.label_title = "seed" if 1 in self.labels else "method"
        self.name, self.number, self.has_times = rng.choice(NAMES), rng.choice(NUMBERS), rng.random() < 0.4
        self.rows = [
            (known, label, [known.best_known + rng.randrange(known.best_known // 20) for _ in self.titles])
            for known in rng.sample(OFFICIAL, rng.randint(2, 6))
            for label in self.labels or [None]
        ]
        known, _, costs = rng.choice(self.rows)
        plant = known.certified_bound * rng.randint(15, 97) // 100 | 1
        place = rng.randrange(len(costs))
        if has_plant:
            costs[place] = plant

    def costs(self):
        return sorted((known.name, cost) for known, _, costs in self.rows for cost in costs)

    def cells(self, dress=lambda text: text, is_sparse=False):
        """The header, and then the rows. A sparse table names an instance only in the first of its rows."""
        lines = [["Instance", *[self.label_title] * bool(self.labels), *self.titles, *["time (s)"] * self.has_times]]
        for known, label, costs in self.rows:
            name = "" if is_sparse and label in self.labels[1:] else self.name(known.name)
            figures = [dress(self.number(cost)) for cost in costs]
            lines.append([name, *[str(label)] * bool(self.labels), *figures, *["299"] * self.has_times])
        return lines

    def marked(self, text):
        return self.rng.choice(MARKS).format(text)

    def frame(self):
        header, *rows = self.cells()
        frame = pd.DataFrame(rows, columns=header)
        frame = self.rng.choice([frame, frame.set_index(header[: 1 + bool(self.labels)])])
        return frame.T if frame.index.name and self.rng.random() < 0.3 else frame


def typed_latex(results):
    rng = results.rng
    rows = results.cells(lambda text: rng.choice(MACROS) % text, is_sparse=True)
    text = "\\begin{table}\\caption{Costs after 300 s}\n\\resizebox{\\textwidth}{!}{\\begin{tabular}{@{}lrrrrr@{}}\n"
    for name, *cells in rows:
        name = name.replace("_", r"\_")
        name = rf"\multirow{{2}}{{*}}{{{name}}}" if name and results.labels else name
        text += rng.choice([" & ", "\n & "]).join([name, *cells]) + rng.choice([" \\\\\n", " \\\\ ", "\\\\[1ex]\n"])
        text += rng.choice(RULES) + " "
    return text + "\\bottomrule\\end{tabular}}\\end{table}"


def typed_markdown(results):
    forms = ["{}", "**{}**", "{}<sup>1</sup>", "`{}`"]
    header, *rows = results.cells(lambda text: results.rng.choice(forms).format(text))
    return "# Results\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def typed_text(results):
    separator = results.rng.choice([";", "\t", " | ", "   "])
    return "Results\n\n" + "\r\n".join(separator.join(row) for row in results.cells(results.marked))


def typed_workbook(results):
    book = openpyxl.Workbook()
    for row in results.cells(results.marked, is_sparse=True):
        book.active.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
    for first in range(2, len(results.rows) + 2, 2) if results.labels else ():
        book.active.merge_cells(f"A{first}:A{first + 1}")
    book.save(file := io.BytesIO())
    return file.getvalue()


def pandas_workbook(results):
    results.frame().to_excel(file := io.BytesIO(), engine="openpyxl")
    return file.getvalue()


WRITERS = {
    "typed LaTeX": typed_latex,
    "typed Markdown": typed_markdown,
    "typed text": typed_text,
    "typed workbook": typed_workbook,
    "to_csv": lambda results: results.frame().to_csv(sep=results.rng.choice(",;\t")),
    "to_excel": pandas_workbook,
    "to_latex": lambda results: results.frame().to_latex(escape=True),
    "Styler": lambda results: results.frame().style.highlight_min(axis=1, props="bfseries:;").to_latex(hrules=True),
    "to_markdown": lambda results: results.frame().reset_index().to_markdown(index=False, disable_numparse=True),
    "to_string": lambda results: results.frame().to_string(),
}
