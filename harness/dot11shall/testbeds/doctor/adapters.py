"""What is known of particular adapters, from their drivers' source and from public reports."""

from dot11shall.testbeds.doctor.examination import Trouble

RECOMMENDED = "an adapter with the MT7612U"
_MT76X02 = ("mt76x0", "mt76x2")
_LOCAL_BIT, _INDEX_BITS = 0x02, 0x1C


def freezes_tsf(driver: str) -> bool:
    """It stamps Beacons with a TSF that runs only while the driver itself beacons."""
    return driver.startswith(_MT76X02)


def hides_retransmissions(driver: str) -> bool:
    return driver.startswith(_MT76X02)


def may_be_deaf_when_active(driver: str) -> bool:
    return driver.startswith("mt7921")


def require_pair(phy: str, driver: str, first: str, second: str) -> None:
    """An MT76x02 holds one address. Three bits of the first octet give it six more."""
    if not driver.startswith(_MT76X02):
        return
    one, other = int(first[:2], 16) | _LOCAL_BIT, int(second[:2], 16)
    difference = one ^ other
    if first[2:] != second[2:] or difference & ~_INDEX_BITS or difference in (0, _INDEX_BITS):
        raise Trouble(
            f"{phy} cannot acknowledge frames to both {first} and {second}",
            f"Make the second of radio.addresses {one ^ 4:02x}{first[2:]}",
        )
