"""What a column's name says that it holds, in the languages that planners work in."""

import re
import unicodedata
from functools import lru_cache

# How surely a name gives a role: "Population", "pop_male", "households".
SURE, LIKELY, POSSIBLE = 0, 1, 2
SHAPEFILE_LETTERS = 10  # a longer name is cut


def fold(text: str) -> str:
    """Return text without its case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def word_set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


def words_of(name: str) -> list[str]:
    """Split a name such as `TotalPop_2020 (%)` into folded words, numbers and signs."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+|%", fold(spaced))


_LON = word_set(
    "lon long lng longitude longitud longitudine longitute longtitude lengtegraad länge längengrad "
    "boylam bujur długość долгота довгота الطول طول 经度 經度 経度 경도 ኬንትሮስ longitudo"
)
_LAT = word_set(
    "lat latitude latitud latitudine lattitude latitute breedtegraad breite breitengrad "
    "enlem lintang szerokość широта العرض عرض 纬度 緯度 위도 ኬክሮስ latitudo"
)
_X = word_set("x xcoord coordx xcoor easting eastings east este rechtswert ost e utmx gpsx")
_Y = word_set("y ycoord coordy ycoor northing northings north norte hochwert nord n utmy gpsy")
_AXIS_FILLERS = word_set(
    "deg degree degrees degrés grados grad dd dms dec decimal wgs gps geo point coord coords "
    "coordinate coordonnée coordenada koordinate utm m metres meters centroid center centre "
    "in en of geographische geografische خط"
)
_POSITION = word_set(
    "wkt wkb geometry geom geométrie geometría geojson shape coordinates coords coordonnées "
    "coordenadas koordinaten координаты الإحداثيات gps geopoint geolocation position location "
    "latlon latlng latlong lonlat lnglat xy point geo"
)
_PEOPLE = word_set(
    "pop popn population populations populatio populati populat people persons individuals "
    "inhabitants residents totpop poptot totalpop poptotal habitants habitant hab personnes "
    "población pob pobtot habitantes personas população pessoas moradores popolazione abitanti "
    "einwohner einwohnerzahl bevölkerung inwoners bevolking ludność nüfus penduduk watu wakazi "
    "население населения населення жителей жители السكان سكان جمعیت 人口 总人口 人口数 인구 "
    "ህዝብ ሕዝብ headcount"
)
_EVERYONE = word_set("total totale tot ensemble gesamt insgesamt всего итого المجموع 合计")
_PEOPLE_FILLERS = _EVERYONE | word_set(
    "both sexes all ages est estimate estimated estimée estimada approx count number no num nb "
    "nbre nombre numero of de d the in en size sum census anzahl jumlah idadi ya "
    "численность عدد ብዛት thousand thousands milliers miles tausend million millions year"
)
_NOT_PEOPLE = word_set(
    "density dens densité densidad densidade dichte growth change rate ratio pct percent "
    "percentage perc % share per km sqkm date source src class category type rank code id "
    "name"
)
_HOUSEHOLDS = word_set("households hh ménages hogares families")
_OTHER_COUNTS = (
    _EVERYONE
    | _HOUSEHOLDS
    | word_set(
        "beneficiaries bénéficiaires beneficiarios idps refugees patients weight weights demand"
    )
)
_PARTS = _HOUSEHOLDS | word_set(
    "m f male males female females men women boys girls hommes femmes masculin féminin hombres "
    "mujeres homens mulheres männer frauen männlich weiblich мужчины женщины ذكور إناث 男 女 "
    "under over u age aged ans años child children enfants niños infants adults elderly hhs"
)
AGES = re.compile(  # 0-4, 65+ and <5, but no date
    r"(?<![\d./-])\d\d?(\s*(-|–|_|to|à)\s*\d\d?(?![\d./-])|\s*(\+|_?plus))|[<>]\s*\d\d?"
)
_NAME = word_set("name names nom nombre nome naam nama jina название назва اسم الاسم 名称 이름 ስም")
_PLACE = word_set(
    "village villages settlement town city place placename locality localité localidad localidade "
    "community comunidad commune site camp hamlet ville aldea aldeia pueblo ort ortsname dorf "
    "gemeinde kijiji desa kebele село القرية facility clinic hospital school market stop label"
)
_CODE = word_set("id code pcode codigo uid uuid geoid geonameid identifier код")
_SERIAL = word_set("fid objectid gid oid ref no nr")

_SCALES = {
    "thousands": re.compile(
        r"thousand|millier|\bmiles\b|tausend|(?<![\d,.])(?<!000 )(1[,. ]?)?000s?\b(?![,. ]000)"
    ),
    "millions": re.compile(r"million|(?<![\d,.])1([,. ]?000){2}\b"),
}
TOTAL = re.compile(
    r"\b((grand|sub|sous)\W?)?(totals?|totale|totaux|totaal|sum|summe|gesamt|insgesamt|suma|somme"
    r"|ensemble|jumla|jumlah|toplam|итого|всего|всього|المجموع|الاجمالي|合计|总计|合計)\b"
)
_HXL = {
    "geo": {"lon": "lon", "lat": "lat", "coord": "coordinates"},
    "loc": {"name": "name", "code": "code", "": "name"},
    "population": {"total": "population", "all": "population", "": "population"},
}


@lru_cache(maxsize=4096)
def roles_of(name: str) -> dict[str, int]:
    """Return each role that a column of this name may have, and how surely."""
    numbers = {word for word in words_of(name[:200]) if word.isdigit()}
    words = set(words_of(name[:200])) - numbers
    lon, lat = _axis(words, _LON, _X), _axis(words, _LAT, _Y)
    is_pair = (lon is not None and lat is not None) or words == {"x", "y"}
    ranks = {
        "lon": None if is_pair else lon,
        "lat": None if is_pair else lat,
        "geometry": SURE if is_pair or (words & _POSITION and lon is lat is None) else None,
        "population": _population(words, numbers, has_ages=bool(AGES.search(name[:200]))),
        "name": _name(words),
        "id": _code(words),
    }
    return {role: rank for role, rank in ranks.items() if rank is not None}


def is_part(name: str) -> bool:
    """Whether a name counts less than everyone: one sex, one age, or the households."""
    return bool(_PARTS.intersection(words_of(name)) or AGES.search(name))


def uncut(name: str) -> str:
    """Return `total population` for `total_popu`, as a shapefile leaves it. Others pass through."""
    *first, last = words_of(name) or [""]
    known = _PEOPLE | _OTHER_COUNTS | _NOT_PEOPLE
    if len(name) != SHAPEFILE_LETTERS or len(last) < 4 or last in known:
        return name
    endings = [word for word in known if word.startswith(last)]
    return " ".join([*first, max(sorted(endings), key=len)]) if endings else name


def scale_of(name: str) -> str | None:
    """Return "thousands" or "millions" for a name such as `Population ('000)`."""
    return next((scale for scale, marks in _SCALES.items() if marks.search(fold(name))), None)


def first_axis(name: str) -> str | None:
    """Return the axis that a name such as `lon, lat` puts first, if it names any."""
    for word in words_of(name):
        if word in _LON or word in ("x", "xy", "lonlat", "lnglat"):
            return "lon"
        if word in _LAT or word in ("y", "latlon", "latlng", "latlong"):
            return "lat"
    return None


def hxl_alias(tag: str) -> str:
    """Return a plain column name for an HXL tag such as `#geo+lat`, or "" if it has no role."""
    hashtag, *attributes = (part.strip() for part in tag.lower().lstrip("#").split("+"))
    names = _HXL.get(hashtag, {})
    if hashtag == "population" and len(attributes) > 1:
        return ""
    return next((names[attribute] for attribute in attributes or [""] if attribute in names), "")


def _axis(words: set[str], names: frozenset[str], letters: frozenset[str]) -> int | None:
    if words & names:
        return SURE if words <= names | letters | _AXIS_FILLERS else POSSIBLE
    return LIKELY if words & letters and words <= letters | _AXIS_FILLERS else None


def _population(words: set[str], numbers: set[str], has_ages: bool) -> int | None:
    if words == {"t", "tl"}:  # OCHA's population tables
        return SURE
    has_year = any(len(number) == 4 for number in numbers)
    if words & _NOT_PEOPLE or ("year" in words and not has_year):
        return None
    if words & _PEOPLE:
        is_age_group = has_ages or (not has_year and any(number.strip("0") for number in numbers))
        is_plain = words <= _PEOPLE | _PEOPLE_FILLERS | _PLACE - {"place", "label"}
        return SURE if is_plain and not is_age_group else LIKELY
    return POSSIBLE if words & _OTHER_COUNTS and words <= _OTHER_COUNTS | _PEOPLE_FILLERS else None


def _name(words: set[str]) -> int | None:
    if words & (_CODE | _PEOPLE) or not words:
        return None
    if words <= _NAME:
        return SURE
    if words & _PLACE and (words & _NAME or words <= _PLACE):
        return LIKELY
    return POSSIBLE if words & _NAME or words in ({"adm", "en"}, {"adm", "fr"}) else None


def _code(words: set[str]) -> int | None:
    if words & _CODE:
        return SURE if words <= _CODE | _PLACE | {"p", "source"} else LIKELY
    return POSSIBLE if words and words <= _SERIAL else None
