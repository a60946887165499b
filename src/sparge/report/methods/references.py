"""The works that the methods may cite, in the text, in the list of references and as BibTeX."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from sparge import __version__

_CITATION = re.compile(r"\[(@\w+(?:; @\w+)*)\]|@(\w+)")


@dataclass(frozen=True)
class Work:
    """`authors` are written as BibTeX wants them, and `details` are its further fields."""

    kind: str
    authors: str
    year: str
    title: str
    details: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [name.strip("{}") for name in self.authors.split(" and ")]

    @property
    def who(self) -> str:
        first, *others = (name.partition(",")[0] for name in self.names)
        is_many = len(others) > 1 or "others" in others
        return f"{first} et al." if is_many else " and ".join([first, *others])

    def __str__(self) -> str:
        (*names, last), facts = self.names, self.details
        by = (
            ", ".join(names) + (" et al." if last == "others" else f" and {last}")
            if names
            else last
        )
        if self.kind == "article":
            issue = f"({facts['number']})" if "number" in facts else ""
            where = f"{facts['journal']} {facts['volume']}{issue}, {facts['pages']}"
        else:
            where = ", ".join(facts.values())
        doi = f" doi:{facts['doi']}" if "doi" in facts else ""
        return f"{by} ({self.year}). {self.title}. {where.replace('--', '–')}.{doi}"


def _article(authors: str, year: int, title: str, source: str, doi: str = "") -> Work:
    """`source` reads `journal, volume(number), pages`."""
    found = re.fullmatch(r"(.+), (\d+)(?:\((.+)\))?, (.+)", source)
    assert found
    names = ("journal", "volume", "number", "pages", "doi")
    values = (*found.groups()[:3], found[4].replace("-", "--"), doi)
    details = {name: value for name, value in zip(names, values, strict=True) if value}
    return Work("article", authors, str(year), title, details)


def _thesis(author: str, year: int, title: str, degree: str, school: str) -> Work:
    details = {"type": f"{degree} thesis", "school": school}
    return Work("phdthesis", author, str(year), title, details)


_CES, _AICHE = "Chemical Engineering Science", "AIChE Journal"
_WASHINGTON = "Washington University, Saint Louis"
WORKS = {
    "sparge": Work(
        "misc",
        "{Sparge}",
        f"version {__version__}",
        "Bubble-column measurements from raw files to holdup, flow, mixing models and a report",
        {"howpublished": "Software"},
    ),
    "adetunji2016": _thesis(
        "Adetunji, O. C.",
        2016,
        "Hybridization of electrical resistance tomography to population balance model for "
        "accurate bubble column reactor hydrodynamic parameter predictions",
        "PhD",
        "University of Cape Town",
    ),
    "airproducts1999": Work(
        "techreport",
        "{Air Products}",
        "1999",
        "Engineering development of slurry bubble column reactor (SBCR) technology",
        {
            "type": "Quarterly Technical Progress Report 17",
            "institution": "United States Department of Energy, agreement DE-FC22-95PC95051",
        },
    ),
    "akita1973": _article(
        "Akita, K. and Yoshida, F.",
        1973,
        "Gas holdup and volumetric mass transfer coefficient in bubble columns",
        "Industrial & Engineering Chemistry Process Design and Development, 12, 76-80",
    ),
    "daly1992": _article(
        "Daly, J. G. and Patel, S. A. and Bukur, D. B.",
        1992,
        "Measurement of gas holdups and Sauter mean bubble diameter in bubble column reactors by "
        "dynamic gas disengagement method",
        f"{_CES}, 47, 3647-3654",
    ),
    "danckwerts1953": _article(
        "Danckwerts, P. V.",
        1953,
        "Continuous flow systems: distribution of residence times",
        f"{_CES}, 2(1), 1-13",
        "10.1016/0009-2509(53)80001-1",
    ),
    "degaleesan1997": _thesis(
        "Degaleesan, S.",
        1997,
        "Fluid dynamic measurements and modeling of liquid mixing in bubble columns",
        "DSc",
        _WASHINGTON,
    ),
    "devanathan1990": _article(
        "Devanathan, N. and Moslemian, D. and Dudukovic, M. P.",
        1990,
        "Flow mapping in bubble columns using CARPT",
        f"{_CES}, 45, 2285-2291",
    ),
    "fukuma1987": _article(
        "Fukuma, M. and Muroyama, K. and others",
        1987,
        "Properties of bubble swarm in a slurry bubble column",
        "Journal of Chemical Engineering of Japan, 20, 28-33",
    ),
    "geyer1992": _article(
        "Geyer, C. J.",
        1992,
        "Practical Markov chain Monte Carlo",
        "Statistical Science, 7(4), 473-483",
    ),
    "gupta2000": _article(
        "Gupta, P. and Al-Dahhan, M. H. and Dudukovic, M. P. and Mills, P. L.",
        2000,
        "A novel signal filtering methodology for obtaining liquid phase tracer responses from "
        "conductivity probes",
        "Flow Measurement and Instrumentation, 11(2), 123-131",
    ),
    "gupta2002": _thesis(
        "Gupta, P.",
        2002,
        "Churn-turbulent bubble columns: experiments and modeling",
        "DSc",
        _WASHINGTON,
    ),
    "higbie1935": _article(
        "Higbie, R.",
        1935,
        "The rate of absorption of a pure gas into a still liquid during short periods of exposure",
        "Transactions of the American Institute of Chemical Engineers, 31, 365-389",
    ),
    "krishna1996": _article(
        "Krishna, R. and Ellenberger, J.",
        1996,
        "Gas holdup in bubble column reactors operating in the churn-turbulent flow regime",
        f"{_AICHE}, 42(9), 2627-2634",
    ),
    "kumar1994": _article(
        "Kumar, S. B. and Devanathan, N. and Moslemian, D. and Dudukovic, M. P.",
        1994,
        "Effect of scale on liquid recirculation in bubble columns",
        f"{_CES}, 49(24B), 5637-5652",
    ),
    "kumar1996": _article(
        "Kumar, S. and Ramkrishna, D.",
        1996,
        "On the solution of population balance equations by discretization. I. A fixed pivot "
        "technique",
        f"{_CES}, 51(8), 1311-1332",
    ),
    "lange1984": _article(
        "Lange, K. and Carson, R.",
        1984,
        "EM reconstruction algorithms for emission and transmission tomography",
        "Journal of Computer Assisted Tomography, 8(2), 306-316",
    ),
    "letzel1999": _article(
        "Letzel, H. M. and Schouten, J. C. and van den Bleek, C. M. and Krishna, R.",
        1999,
        "Gas holdup and mass transfer in bubble column reactors operated at elevated pressure",
        f"{_CES}, 54, 2237-2246",
    ),
    "martinez2010": _article(
        "Martínez-Bazán, C. and others",
        2010,
        "Considerations on bubble fragmentation models",
        "Journal of Fluid Mechanics, 661, 159-177",
    ),
    "mendelson1967": _article(
        "Mendelson, H. D.",
        1967,
        "The prediction of bubble terminal velocities from wave theory",
        f"{_AICHE}, 13, 250-253",
    ),
    "molder2021": _article(
        "Mölder, F. and Jablonski, K. P. and Letcher, B. and others",
        2021,
        "Sustainable data analysis with Snakemake",
        "F1000Research, 10, 33",
        "10.12688/f1000research.29032.1",
    ),
    "osullivan2007": _article(
        "O'Sullivan, J. A. and Benac, J.",
        2007,
        "Alternating minimization algorithms for transmission tomography",
        "IEEE Transactions on Medical Imaging, 26, 283-297",
    ),
    "prince1990": _article(
        "Prince, M. J. and Blanch, H. W.",
        1990,
        "Bubble coalescence and break-up in air-sparged bubble columns",
        f"{_AICHE}, 36(10), 1485-1499",
    ),
    "sriram1977": _article(
        "Sriram, K. and Mann, R.",
        1977,
        "Dynamic gas disengagement: a new technique for assessing the behaviour of bubble columns",
        f"{_CES}, 32, 571-580",
    ),
    "wilkinson1992": _article(
        "Wilkinson, P. M. and Spek, A. P. and van Dierendonck, L. L.",
        1992,
        "Design parameters estimation for scale-up of high-pressure bubble columns",
        f"{_AICHE}, 38(4), 544-554",
        "10.1002/aic.690380408",
    ),
}


def cite(text: str, cited: set[str]) -> str:
    """`text` with `@key` as `Who (year)` and `[@key]` as `(Who, year)`. `cited` gains the keys."""

    def written(found: re.Match[str]) -> str:
        keys = re.findall(r"@(\w+)", found[0])
        works = [WORKS[key] for key in keys]
        cited.update(keys)
        if found[2]:
            return f"{works[0].who} ({works[0].year})"
        return "(" + "; ".join(f"{work.who}, {work.year}" for work in works) + ")"

    return _CITATION.sub(written, text)


def in_order(keys: Iterable[str]) -> list[str]:
    return sorted(keys, key=lambda key: (WORKS[key].who, WORKS[key].year))


def _for_tex(text: str) -> str:
    """In ASCII, which every BibTeX reads."""
    decomposed = unicodedata.normalize("NFD", text.replace("&", r"\&"))
    accents = {"\u0308": '"', "\u0301": "'"}
    return re.sub("(.)([\u0308\u0301])", lambda m: f"{{\\{accents[m[2]]}{m[1]}}}", decomposed)


def bibtex(keys: Iterable[str]) -> str:
    entries = []
    for key in in_order(keys):
        work = WORKS[key]
        # Braces keep a style from lowering the capitals of names and abbreviations.
        first, *rest = work.title.split()
        title = " ".join([first, *(f"{{{w}}}" if w != w.lower() else w for w in rest)])
        title = title.replace(first, f"{{{first}}}", 1) if first.isupper() else title
        date = "year" if work.year.isdigit() else "note"
        fields = {"author": work.authors, "title": title, **work.details, date: work.year}
        lines = "".join(f"  {name} = {{{_for_tex(value)}}},\n" for name, value in fields.items())
        entries.append(f"@{work.kind}{{{key},\n{lines}}}\n")
    return "\n".join(entries)
