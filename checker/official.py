"""The 30 instances of the challenge, recognised by content.

The published costs are from Canales Rojas (2017) and the later sources that docs/bibliography.md lists.
"""

from typing import NamedTuple

from checker.instance import Instance
from checker.records import RECORDS
from checker.scores import aggregate_bound

SET_SIZE = 10  # instances in each of the sets A, B and X


class Official(NamedTuple):
    name: str
    sizes: tuple[int, int, int, int]  # resources, machines, services, processes
    original_cost: int
    competition_best: int
    best_published: int
    digest: str  # the start of Instance.digest

    @property
    def aggregate_bound(self) -> int:
        return RECORDS[self.name][0]

    @property
    def certified_bound(self) -> int:
        return RECORDS[self.name][1]

    @property
    def best_known(self) -> int:
        return min(RECORDS[self.name][2], self.best_published)


OFFICIAL = (
    Official("a1_1", (2, 4, 79, 100), 49_528_750, 44_306_501, 44_306_501, "55192b873f4843be830e"),
    Official("a1_2", (4, 100, 980, 1000), 1_061_649_570, 777_532_896, 777_531_842, "f405497d1d7958f85fe5"),
    Official("a1_3", (3, 100, 216, 1000), 583_662_270, 583_005_717, 583_005_717, "10985b5eeaf87935ffb1"),
    Official("a1_4", (3, 50, 142, 1000), 632_499_600, 252_728_589, 244_875_201, "c564b8cfca5ad374b9ce"),
    Official("a1_5", (4, 12, 981, 1000), 782_189_690, 727_578_309, 727_578_309, "07d4c1a729736e06c091"),
    Official("a2_1", (3, 100, 1000, 1000), 391_189_190, 198, 162, "180e4f37d7e6d02c9e92"),
    Official("a2_2", (12, 100, 170, 1000), 1_876_768_120, 816_523_983, 707_237_541, "633fbcc27c93bc763713"),
    Official("a2_3", (12, 100, 129, 1000), 2_272_487_840, 1_306_868_761, 1_182_260_491, "07ba19f433f628cb0114"),
    Official("a2_4", (12, 50, 180, 1000), 3_223_516_130, 1_681_353_943, 1_680_368_567, "8c48059b23aad3f60147"),
    Official("a2_5", (12, 50, 153, 1000), 787_355_300, 336_170_182, 307_150_825, "5d8c5c4a4ddf46e4b850"),
    Official("b_1", (12, 100, 2512, 5000), 7_644_173_180, 3_339_186_879, 3_291_245_601, "6fe92f6c7917a94ef521"),
    Official("b_2", (12, 100, 2462, 5000), 5_181_493_830, 1_015_553_800, 1_015_482_891, "4f595d0ae2d2e7058a68"),
    Official("b_3", (6, 100, 15025, 20000), 6_336_834_660, 156_835_787, 156_757_941, "3b3a623b45d33c77ba9d"),
    Official("b_4", (6, 500, 1732, 20000), 9_209_576_380, 4_677_823_040, 4_677_811_387, "7b228b5f5c3213bc946b"),
    Official("b_5", (6, 100, 35082, 40000), 12_426_813_010, 923_092_380, 922_944_510, "3e9d87ccc7a8b4906c6f"),
    Official("b_6", (6, 200, 14680, 40000), 12_749_861_240, 9_525_857_752, 9_525_851_397, "d1d6673a490283ff8c73"),
    Official("b_7", (6, 4000, 15050, 40000), 37_946_901_700, 14_835_149_752, 14_834_456_193, "e4dd26e1a6cc84e16542"),
    Official("b_8", (3, 100, 45030, 50000), 14_068_207_250, 1_214_458_817, 1_214_291_143, "da782a69f942fe17b126"),
    Official("b_9", (3, 1000, 4609, 50000), 23_234_641_520, 15_885_486_698, 15_885_437_301, "5f1cf7babab2a2ea08aa"),
    Official("b_10", (3, 5000, 4896, 50000), 42_220_868_760, 18_048_515_118, 18_048_271_541, "ef076b593bd8321321ee"),
    Official("x_1", (12, 100, 2529, 5000), 7_422_426_760, 3_100_852_728, 3_030_246_091, "0e0181dcb4f425add654"),
    Official("x_2", (12, 100, 2484, 5000), 5_103_634_830, 1_002_502_119, 1_002_390_081, "3d76a0796ca6a17277fe"),
    Official("x_3", (6, 100, 14928, 20000), 6_119_933_380, 211_656, 211_656, "f3934c17fe626e7979a6"),
    Official("x_4", (6, 500, 1190, 20000), 9_207_188_610, 4_721_629_497, 4_721_586_145, "4c469473148f1e11b77b"),
    Official("x_5", (6, 100, 34872, 40000), 12_369_526_590, 93_823, 86_659, "abc129be91bd170397a4"),
    Official("x_6", (6, 200, 14504, 40000), 12_753_566_360, 9_546_941_232, 9_546_939_536, "390cc398894b250f5c88"),
    Official("x_7", (6, 4000, 15273, 40000), 37_763_791_230, 14_253_273_178, 14_252_476_502, "458f3c50a74197269c0f"),
    Official("x_8", (3, 100, 44950, 50000), 11_611_565_600, 42_674, 38_947, "7ad4cf93d380386a8f67"),
    Official("x_9", (3, 1000, 4871, 50000), 23_146_106_380, 16_125_612_590, 16_125_531_251, "1725339b18d4ae557b3f"),
    Official("x_10", (3, 5000, 4615, 50000), 42_201_640_770, 17_816_514_161, 17_815_981_144, "9a9b59f640062f5abb45"),
)


def recognise(instance: Instance, original_cost: int) -> Official | None:
    """The official instance with these sizes, this original cost and this digest."""
    for known in OFFICIAL:
        if (known.sizes, known.original_cost) == (sizes_of(instance), original_cost):
            return known if instance.digest.startswith(known.digest) else None
    return None


def resembled(instance: Instance) -> Official | None:
    """The official instance that this one is not, though it has the same sizes and aggregate bound."""
    for known in OFFICIAL:
        if known.sizes == sizes_of(instance) and known.aggregate_bound == aggregate_bound(instance):
            return None if instance.digest.startswith(known.digest) else known
    return None


def sizes_of(instance: Instance) -> tuple[int, int, int, int]:
    return instance.num_resources, instance.num_machines, instance.num_services, instance.num_processes
