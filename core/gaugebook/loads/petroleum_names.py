"""The petroleum products: their groups in D1250, their usual densities, and the trade's names."""

from typing import NamedTuple

from gaugebook.standards.d1250 import Group


class Petroleum(NamedTuple):
    """`usual` is kg/m³ at 60 °F, and `warmest_f` the most that it is usually loaded at.

    The last three are as `Correction` describes them.
    """

    name: str
    group: Group
    usual: tuple[int, int]
    warmest_f: int
    other_names: str
    grades: str
    grade_words: str


_NUMBER = r"(no\.? ?|number |#)"
_SULFUR = r"((ultra|very)[ -])?(low|high)[ -]sul(f|ph)ur|\d{1,4} ?ppm|s(15|500|5000)"
_DISTILLATE = rf"{_SULFUR}|(red )?dyed|undyed|clear|red|b([2-9]|1\d|20)|un ?1202|na ?1993"

PRODUCTS = {
    "crude-oil": Petroleum(
        "Crude oil",
        "A",
        (720, 1030),
        212,
        "crude petroleumcrudeoil crudepetroleum rohöl erdöl crudo petróleocrudo pétrolebrut "
        "ruweolie petróleobruto un1267 8002059",
        r"wti|wcs|brent|bakken|dilbit",
        r"light|medium|heavy|sweet|sour|synthetic|waxy|midland|un ?3494",
    ),
    "gasoline": Petroleum(
        "Gasoline",
        "B",
        (680, 790),
        122,
        "petrol mogas motorgasoline motorspirit ottokraftstoff gasolina essence un1203",
        r"(r|c|p|car)bob|avgas( ?100 ?(ll)?)?|en ?228",
        r"regular|mid[ -]?grade|premium|super|unleaded|conventional|reformulated|aviation|100 ?ll"
        r"|e(0|5|10|15)|(8[3-9]|9\d)( ?(octane|ron|aki))?|summer|winter",
    ),
    "jet-fuel": Petroleum(
        "Jet fuel",
        "B",
        (770, 850),
        140,
        "jet aviationturbinefuel avtur turbosina carburéacteur un1863",
        r"jet[ -]?a([ -]?1)?|jp[ -]?[58]|ts[ -]?1",
        r"a([ -]?1)?|keros[ei]ne|fuel",
    ),
    "diesel": Petroleum(
        "Diesel",
        "B",
        (795, 900),
        140,
        "dieselfuel dieseloil dieselfueloil gasoil dieselkraftstoff gasóleo gazole gasolie "
        "óleodiesel un1202",
        r"ulsd|derv|mgo|mdo|en ?590|(no\.? ?)?[12]-d",
        rf"{_NUMBER}?[12]|{_DISTILLATE}|(on|off)[ -]road|marine|winter|summer|premium",
    ),
    "fuel-oil": Petroleum(
        "Fuel oil",
        "B",
        (795, 1080),
        266,
        "heizöl fioul stookolie combustóleo óleocombustível",
        rf"{_NUMBER}6|bunker c|hfo|(v|u)?lsfo|hsfo|ifo[ -]?\d{{2,3}}|rm[eg][ -]?\d{{3}}|ulsho"
        r"|heating oil",
        rf"{_NUMBER}?[124-6]|{_DISTILLATE}|heavy|light|residual|marine|bunker|oil|keros[ei]ne"
        r"|el|un ?3256",
    ),
    "lube-oil": Petroleum(
        "Lubricating oil",
        "D",
        (810, 970),
        212,
        "lube lubes lubricant schmieröl aceitelubricante huilelubrifiante smeerolie "
        "óleolubrificante",
        r"sae ?\d{1,3}w?([ -]?\d{2,3})?|iso ?vg ?\d{1,4}|sn[ -]?\d{2,4}|base oil|bright stock",
        r"\d{1,2}w[ -]?\d{2,3}|\d{2,4} ?n|group (i{1,3})|engine|motor|gear|hydraulic|turbine|oil",
    ),
}
