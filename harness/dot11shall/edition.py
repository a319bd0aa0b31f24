"""The two editions, and every difference between them."""

from enum import StrEnum


class Edition(StrEnum):
    DRAFT = "draft"
    PUBLISHED = "published"

    @property
    def dmg_authenticates(self) -> bool:
        """Whether a DMG STA may use State 1 and (de)authentication frames."""
        return self is Edition.PUBLISHED

    @property
    def failed_reassociation_may_drop_rsna(self) -> bool:
        """Whether State 4 may fall to State 3 when a reassociation fails."""
        return self is Edition.PUBLISHED

    @property
    def fils_discovery_has_timestamp(self) -> bool:
        """Whether Timestamp and Beacon Interval stand in for Next TBTT Offset."""
        return self is Edition.PUBLISHED

    @property
    def has_links_without_association(self) -> bool:
        """Whether four-address frames outside a mesh, which the drafts do not know, go unjudged."""
        return self is Edition.PUBLISHED

    @property
    def source(self) -> str:
        if self is Edition.DRAFT:
            return "the rules and wire formats of the working-group drafts"
        return (
            "the drafts' rules in the wire formats of public implementations, "
            "not of the ratified text"
        )
