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
        """Whether Timestamp and Beacon Interval stand in for Next TBTT Offset.

        That layout also has Primary Channel straight after Operating Class.
        """
        return self is Edition.PUBLISHED

    @property
    def extends_fils_discovery(self) -> bool:
        """Whether later amendments' values, Mobility Domain field and elements may be in it."""
        return self is Edition.PUBLISHED

    @property
    def limits_primary_channel_to_duplicates(self) -> bool:
        """Whether FILS Discovery names its primary channel only in a non-HT duplicate PPDU."""
        return self is Edition.DRAFT

    @property
    def fils_minimum_rate_binds(self) -> bool:
        """Whether the rates of the frames that follow a FILS Discovery frame are judged."""
        return self is Edition.DRAFT

    @property
    def fd_akm_selector_is_defined(self) -> bool:
        """The draft breaks off before that table, so there a suite type is accepted too."""
        return self is Edition.PUBLISHED

    @property
    def has_state_5(self) -> bool:
        """Whether a FILS STA that is not associated is in State 5, and not in State 2."""
        return self is Edition.DRAFT

    @property
    def has_long_s1g_capabilities(self) -> bool:
        """Whether the two authentication control bits are B40 and B41, and not B8 and B9."""
        return self is Edition.PUBLISHED

    @property
    def has_authentication_deferral(self) -> bool:
        """Whether B1 of the centralized element can turn its threshold into a time."""
        return self is Edition.PUBLISHED

    @property
    def limits_iss_restarts(self) -> bool:
        """Whether the paragraph on restarting an ISS stands. It may have been struck whole."""
        return self is Edition.DRAFT

    @property
    def dmg_never_fragments(self) -> bool:
        return self is Edition.DRAFT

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
