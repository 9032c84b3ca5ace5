"""What has been corrected in the calculations since a record was made."""

from msgspec.structs import replace

from gaugebook.loads.load import RULES
from gaugebook.loads.result import VolumeResult
from gaugebook.records.record import Record
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.fields import amount
from gaugebook.values.numbers import rounded


def corrected_since(record: Record) -> list[str]:
    """A sentence for each corrected rule that would change this record's figures today."""
    if record.kind == "pycnometer":
        return _in_the_lab(record)
    if (load := record.load()).rules >= RULES:
        return []
    then, today = VolumeResult(load), VolumeResult(replace(load, rules=RULES))
    unit, notes = then.quantities.correction.system.volume, []
    if then.quantities.weight_volume != today.quantities.weight_volume or then.vcf != today.vcf:
        notes.append(
            "Corrected since it was issued: the factor at 60.0 °F is exactly 1. The net volume "
            f"would be {amount(today.net_volume, unit, 2)}, not {amount(then.net_volume, unit, 2)}."
        )
    elif today.max_volume and then.max_volume != today.max_volume:
        largest = amount(rounded(today.max_volume, 0, "down"), unit)
        over = ", and this load is over it" if today.observed_volume > today.max_volume else ""
        notes.append(
            "Corrected since it was issued: the outage rule leaves a cool load room to warm. "
            f"The largest load would be {largest}{over}."
        )
    return notes


def _in_the_lab(record: Record) -> list[str]:
    from gaugebook.lab.result import DensityResult
    from gaugebook.lab.worksheet import RULES as LAB_RULES

    if (sheet := record.worksheet()).rules >= LAB_RULES:
        return []
    then = DensityResult(sheet).findings
    try:
        today = DensityResult(replace(sheet, rules=LAB_RULES)).findings
    except InputError as error:
        return [f"Corrected since it was issued: it would now be refused. {error}"]
    if then.liquid.general == today.liquid.general:
        return []
    reference = then.references[0]
    was, now = (rounded(found.mean(reference), 4, sheet.ties) for found in (then, today))
    return [
        f"Corrected since it was issued: {quoted(sheet.liquid)} is {today.liquid.key}, a Table 1 "
        f"liquid. Its density at {reference} °C would be {now} g/mL, not {was} g/mL."
    ]
