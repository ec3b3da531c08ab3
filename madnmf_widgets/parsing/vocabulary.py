"""The words that laboratories use, in the languages met so far."""

import re

import numpy as np

from ..arrays import Array
from .headings import units_in


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


DEPTH_WORDS = r"depth|samp_top|tiefe|teufe|profond|profundid|diepte|深度|mbsf|mcd"
AGE_WORDS = r"(?<![a-z])ages?(?![a-z])|年"

# What heads the sizes, and what heads other numbers.
SIZE = _words(
    r"size|di[aá]m|sieve|screen|mesh|apertur|opening|grain|class|korn|gr(ö|oe)(ß|ss)e|taille|"
    r"tami[sz]|tama[ñn]o|sieb|zeef|korrel|maille|malla|peneira|setacc|durchmesser|średnica|"
    r"粒[径级徑度]|粒子径|입[경도]|размер|диаметр|^[dx]$"
)
DEPTH_OR_AGE = _words(f"{DEPTH_WORDS}|{AGE_WORDS}")
NOT_SIZE = _words(
    rf"{DEPTH_OR_AGE.pattern}|\bd[xv]?\s*[(\[]?\s*\d|mean|median|mode|record|interval|"
    r"(?<!sieve )(number|\bno\b)|\bid\b|date|time|year|distance|elevation|height|%|cum"
)
MESH = _words(
    r"mesh|astm|(sieve|pass\w*|retain\w*|finer|\bon)\W*(no\b|number|#)|^(% )?(#|no\.?|n°)$|"
    r"\bu\.?s\.? (std|standard|sieve)"
)
OTHER_MESH = _words(r"tyler|\bbss?\b")
EDGE = {
    "lower": _words(r"lower|(?<![a-z])low\b"),
    "upper": _words(r"upper|(?<![a-z])high\b"),
    "centre": _words(r"cent(re|er)\b|centr[ao]|mid"),
}
OF_SIZES = _words(r"\W*(channel|kanal|canal|lower|upper|cent(re|er))\W*")  # a piece of their title
SIEVE = _words(r"sieve|screen|apertur|opening|mesh|tami[sz]|sieb|zeef|maille|malla|peneira")
RETAINED = _words(r"retain|refus|rückstand|retenid|retid")
FINES = _words(
    r"(silt|clay|mud|fines?|finer|pan|base|wash|passing|and|wt|weight|dry|net|frac(tion)?|g|[\W_])+"
)
LOSS = _words(r"loss|lost|verlust|perte|error|diff")
# Before a size, in place of < and >.
SMALLER = r"kleiner(?: als| dan)?|unter|moins de|inférieur à|menor(?: que| de)?|менее|меньше|小于"
LARGER = (
    r"gr(?:ö|oe)(?:ß|ss)er(?: als)?|groter(?: dan)?|über|plus de|supérieur à|"
    r"ma[iy]or(?: que| de)?|более|больше|大于"
)
# Units that count only beside a word for size, since m and in mean much else.
OTHER_UNITS = {
    "nm": _words(r"(?<![a-z])(nm|nanomet(er|re)s?)\b"),
    "m": _words(r"[(\[]m[)\]]|[_/]m$|\bmet(er|re)s?\b"),
    "in": _words(r"[(\[]in\.?[)\]]|_in$|inch"),
}

# What a line of numbers holds.
QUANTITY = _words(
    r"%|per ?cent|pro[zc]ent|pourcent|porcent|volum|weight|\bmass[ae]?\b|"
    r"(?<![a-z])(wt|vol|pct)(?![a-z])|gewicht|poids|\bpeso|fr[eé][qc]u|\bfreq|häufigkeit|"
    r"proportion|fraction|retain|rückstand|\brefus|"
    r"passing|passant|undersize|oversize|durchgang|cumul|\bcum\b|\bdiff|\bvalue|amount|\bcounts?\b|"
    r"\bnumber\b|(?-i:^(p[0-3]?|q[0-3]?|Q[03]?)$)|[(\[]g[)\]]|"
    r"(^|[ _])g$|\bgrams?\b|anteil|体积|含量|頻度|積算"
)
_LONG_NUMBER = re.compile(r"\d\d+")
_FILLER = _words(r"in|by|of|density|class|net|dry|soil|individual|[<>]")
TRACE = _words(
    r"^(< ?0?[.,]\d+|< ?1|tr(ace)?\.?|<? ?(b?dl|lo[dq]|mdl)) ?%?$"
)  # too little to weigh
MEASUREMENT = _words(r"[-\d.,e+ ]+(\(\D{1,12}\)|microns?|[µμ]m)")  # "117.8(µm)", which is no name
PERCENT = _words(r"%|per ?cent|pro[zc]ent|pct")
GRAMS = _words(r"[(\[, _][mk]?g(?![^\W_]|/)|gram")
CUMULATIVE = _words(
    r"(?<![a-z])[ck]um|\bacum|passing|passant|\bpasa|finer|coarser|undersize|oversize|durchgang|"
    r"% ?[<>](?! ?\d)|result (below|above)|"
    r"累[计积]|積算|(?-i:\bQ3\b)"
)
BY_VOLUME = _words(r"(?<![a-z])(vol(ume)?|mass|weight|wt|[pq]3)(?![a-z])")
BY_COUNT = _words(
    r"\b(number|surface|area|length|anzahl|nombre)\b.*(%|percent|density|distribution|fraction)|"
    r"(%|diff\W*|by )\s*(number|surface|area)|^(num(ber)?|counts?|anzahl)$|\b[pq][012]\b ?[(\[]"
)
REPORTED_BY_COUNT = _words(  # "Distribution base: Number"
    r"(distribution|result) ?(base|basis|type|mode)\W+(number|count|area|surface|length)\b|"
    r"(?<![^\n])(number|count)[ -](distribution|weighted|based)"
)
MAYBE_BY_COUNT = _words(r"(?<![a-z])(num(ber)?|count|surface|area|(?-i:[pq]0))\W*$")
NOT_AMOUNTS = _words(
    r"\btare\b|\bgross\b|\bempty\b|sieve ?(\+|&|and|with)|sieve (mass|weight|wt)|of (the )?sieve|"
    r"difference|deviation|residual|\berror|uncertaint|(upper|lower) limit|specification|"
    r"\bspht|\bsymm\d|\bb/l\d|\bpdn\b|\bq\d ?(lg|ln|\*)|"
    r"/ ?(mm|µm|um)\b|settling|velocity|mid-?point"
)
PROPERTY = _words(
    r"^(area|perimeter|circularity|roundness|sphericity|aspect ratio|porosity|permeability|"
    r"(settling |fall )?velocity|shear stress)\W*(\(.*\))?$"
)
TOTAL = _words(
    r"(grand )?(totals?|sum(me|a|ma)?|somme|gesamt|合计|总计)([ _](weight|mass|wt))?\W*(\(.*\))?"
)
SUMMARY = _words(
    rf"{TOTAL.pattern}|(sub-?totals?|mean|average|avg|median|min(imum)?|max(imum)?|std|sd|cv|平均)\W*(\(.*\))?"
)
AVERAGE = _words(  # in a specimen's name: "Average of 'P1'", "P1 - Averaged Result"
    r"(?<![^\W\d_])(averaged?( results?| of)?|avg|mean( of)?|mittelwert( von)?|durchschnitt|"
    r"moyenne( de)?|promedio( de)?|gemiddelde( van)?|\$av)(?![^\W\d_])|平均[值値]?"
)
EXTREME = _words(r"^(min|max|std|sd|cv)$")
SPREAD = _words(r"\bs\.d\.|(\b|\dx)std?\.? ?dev|(\b|\dx)rsd\W*$|standard deviation")
STATISTIC = _words(r"\bd[xv]?\s*[(\[]?\s*\d|mean|median|mode|sorting|skew|kurt")
SUBTOTAL = _words(r"total|\bsum|sand|silt|clay|mud|gravel|fines|kies|schluff|sable|limon|argile")
MEDIAN = _words(r"m[eé]dian(?!.*age)|中值|メジアン|медиан")
PERCENTILE = _words(  # D10, Dx (50), d(0.9), "x at Q3 = 50"
    r"(?:(?<![a-z])(?:d[xv]?|x)\s*[(_]?\s*(?:v, ?)?|q3 = )"
    r"(?P<percent>10|16|25|50|75|84|90|0[.,][159]0?)(?:(?<=\d\d)[.,]0+)?(?![\d.,]|\s*[-/–]\s*d)"
)
# What heads a number beside the classes that is surely not one of them.
NO_CLASS = _words(
    rf"{DEPTH_OR_AGE.pattern}|{STATISTIC.pattern}|{LOSS.pattern}|total|\bsum|initial|\b(id|no|nr)\b|"
    r"number|record|date|time|year|\blat|\blon|elevation|height|distance"
)

# What heads a specimen's name, from the most to the least telling.
_SAMPLE = (
    r"samples?|specimens?|[ée]chantil+on|proben?|muestra|amostra|campione|monster|próbk[ai]|"
    r"vzor(ek|ku)|minta|numune|örnek|δείγμα(τος)?|образ(ец|ца)|проб[аы]|[样樣]品|[试試][样料樣]|"
    r"サンプル|시료|샘플|prøve|prov|näyte"
)
_NAME = (
    r"name|id|identity|identification|r[ée]f[ée]rence|"
    r"identifier|nom|nombre|nome|naam|nazwa|název|neve|adı|bezeichnung|όνομα|"
    r"имя|название|наименование|名[称稱前]?|编号|명|이름"
)
NAME = (
    _words(
        rf"({_SAMPLE})[ _.-]?({_NAME})|({_NAME}) (de l.|de la |de |del |da |der |of )?({_SAMPLE})"
    ),
    _words(rf"({_SAMPLE}|names?|ids?|labels?)[ _.]?(no\.?|nr\.?|code)?|({_SAMPLE}) ?(n°|#|№)"),
)
REPORT_NAME = (
    *NAME,
    _words(
        r"(data|record|result file) name|sample description|"
        r"nom des données|datenname|データ名|file id"
    ),
)

# Words that give away a legacy code page, since they are nonsense in any other.
CODE_PAGES = {
    "cp932": _words("試料|サンプル|粒子径|頻度|測定"),
    "gb18030": _words("样品|试样|粒径|粒度|体积"),
    "cp950": _words("樣品|試樣|粒徑|體積"),
    "cp949": _words("시료|샘플|입경|입도"),
    "cp1251": _words("образ[ец]|проб[аы]|размер|диаметр"),
    "cp1253": _words("δείγμα|μέγεθος|διάμετρος"),
    "cp1250": _words(r"próbk|średnica|rozmiar|vzor(ek|ku)|velikost|\bminta\b|méret|uzor(ak|ka)"),
    "cp1254": _words("numune|örnek|boyut"),
}


def which_say(words: re.Pattern[str], labels: list[str]) -> Array:
    """Which labels hold these words. Names that differ only in a number are searched once."""
    shapes = _LONG_NUMBER.sub("00", "\0".join(labels)).split("\0") if labels else []
    said = {shape: bool(words.search(shape)) for shape in set(shapes)}
    return np.array([said[shape] for shape in shapes], dtype=bool)


def names_sizes(label: str) -> bool:
    return bool(SIZE.search(label) or units_in(label)) and not NOT_SIZE.search(label)


def is_no_name(label: str) -> bool:
    """Whether it heads a line of workings or statistics, and no specimen."""
    found = (words.search(label) for words in (SPREAD, STATISTIC, NOT_AMOUNTS, QUANTITY))
    return bool(SUMMARY.fullmatch(label) or any(found) or (names_sizes(label) and len(label) > 1))


def without_quantity(name: str) -> str:
    """A line's name without the words for its quantity: "A (g)" and "A cum %" are both "a"."""
    words, titled = re.findall(r"[^\W_]+", name.lower()), QUANTITY.search(name)
    return " ".join(word for word in words if not (titled and _is_about_quantity(word)))


def quantity_in(title: str) -> str:
    """What is left of a line's title without its name: "A cum %" is "cum %"."""
    return " ".join(filter(_is_about_quantity, re.findall(r"[^\W_]+|[%<>]", title.lower())))


def is_only_a_quantity(name: str) -> bool:
    return not without_quantity(name)


def _is_about_quantity(word: str) -> bool:
    return bool(QUANTITY.search(word) or CUMULATIVE.search(word) or _FILLER.fullmatch(word))
