Feature: Sector sweep: Duration fields and roles
  The tester is the AP or PCP, and so makes the schedule, unless the DUT is. An SP is sized from
  the sweep that the DUT sends in a long one.

  @SLS-01
  Rule: In the A-BFT, an SSW frame's Duration lasts until its SSW slot ends

    Scenario Outline: STA sweeps in one of <slots> slots of <frames> frames
      Given a DMG STA has yet to join the tester
      When the tester holds an A-BFT of <slots> slots of <frames> frames
      Then the Duration of its RSS in the A-BFT covers the rest of its SSW slot

      Examples:
        | slots | frames |
        | 1     | 1      |
        | 2     | 4      |
        | 8     | 8      |
        | 3     | 16     |
        | 8     | 1      |

  @SLS-02
  Rule: Any other SSW frame's Duration lasts until MBIFS after its sweep, but not past the allocation

    Scenario Outline: <DUT> sets the Duration of an ISS in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as initiator
      Then the Duration of its ISS covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario Outline: <DUT> sets the Duration of an RSS in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as responder
      Then the Duration of its RSS covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario Outline: STA with <own> counts antenna changes into an ISS, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a long SP has the DUT as initiator
      Then the Duration of its ISS covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | own                     | other                   |
        | 2 antennas of 3 sectors | 1 antenna of 4 sectors  |
        | 1 antenna of 4 sectors  | 3 antennas of 2 sectors |
        | 4 antennas of 2 sectors | 4 antennas of 2 sectors |

    Scenario Outline: STA with <own> counts antenna changes into an RSS, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a long SP has the DUT as responder
      Then the Duration of its RSS covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | own                     | other                   |
        | 2 antennas of 3 sectors | 1 antenna of 4 sectors  |
        | 1 antenna of 4 sectors  | 3 antennas of 2 sectors |
        | 4 antennas of 2 sectors | 4 antennas of 2 sectors |

    Scenario Outline: STA as <role> sets the Duration of an RXSS
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as <role>, and <field> = 0
      Then the Duration of its <sweep> covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | role      | field           | sweep |
        | initiator | IsInitiatorTXSS | ISS   |
        | responder | IsResponderTXSS | RSS   |

    Scenario Outline: STA as <role> stops at the end of an SP for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as <role> is exactly long enough for <room>
      Then the Duration of its <sweep> covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | role      | room                | sweep |
        | initiator | the ISS             | ISS   |
        | responder | the ISS and the RSS | RSS   |

    Scenario Outline: STA as <role> stays within an SP too short for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as <role> is 1 us too short for <room>
      Then the Duration of any <sweep> covers the rest of the sweep and MBIFS, up to the end of the allocation

      Examples:
        | role      | room                | sweep |
        | initiator | the ISS             | ISS   |
        | responder | the ISS and the RSS | RSS   |

    Scenario: STA stops at the end of a CBAP
      Given a DMG STA is associated with the tester
      When the tester's ISS comes so late that the CBAP ends 3 us after the RSS
      Then the Duration of its RSS covers the rest of the sweep and MBIFS, up to the end of the allocation

  @SLS-03
  Rule: An SSW-Feedback's Duration is 0 in the A-BFT, and elsewhere covers MBIFS and the SSW-Ack

    Scenario Outline: <DUT> gives feedback in its A-BFT
      Given a <DUT> is associated with the tester
      When the tester sweeps in the DUT's A-BFT
      Then the Duration of its SSW-Feedback in the A-BFT is 0 us

      Examples:
        | DUT    |
        | DMG AP |
        | PCP    |

    Scenario Outline: <DUT> sets the Duration of an SSW-Feedback in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as initiator
      Then the Duration of its SSW-Feedback covers MBIFS and an SSW-Ack, up to the end of the allocation

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario: STA gives feedback at the very end of an SP
      Given a DMG STA is associated with the tester
      When an SP with the DUT as initiator is exactly long enough for the whole SLS
      Then the Duration of its SSW-Feedback covers MBIFS and an SSW-Ack, up to the end of the allocation

  @SLS-04
  Rule: The initiator is the AP or PCP in the A-BFT, the source in an SP and the TXOP holder in a CBAP

    Scenario: STA responds in the A-BFT
      Given a DMG STA has yet to join the tester
      When the tester holds an A-BFT of 2 slots of 8 frames
      Then it does send an RSS in the A-BFT
      And it sends no ISS in the A-BFT

    Scenario: AP initiates in its A-BFT
      Given a DMG AP is associated with the tester
      When the tester sweeps in the DUT's A-BFT
      Then it does send an SSW-Feedback in the A-BFT
      And it sends no RSS in the A-BFT

    Scenario Outline: <DUT> initiates in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as initiator
      Then it must send an ISS in an allocation

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario: STA does not initiate as the destination of an SP
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as responder, and the tester sends nothing in it
      Then it sends no ISS in an allocation
      When a long SP has the DUT as initiator
      Then it does send an ISS

    Scenario: STA does not take its AP for the responder in an SP to another STA
      Given a DMG STA is associated with the tester
      When an SP has the DUT as source, and another STA as destination
      Then it sends the tester no SSW frame
      When a long SP has the DUT as initiator
      Then it does send an ISS

    Scenario: STA does not initiate in the A-BFT
      Given a DMG STA is associated with the tester
      When the DUT is told to train at the start of an A-BFT
      Then it sends no ISS in the A-BFT
      But it does send an ISS

  @SLS-05
  Rule: The initiator learns an associated responder's capabilities before it trains

    Scenario Outline: <DUT> asks about another STA first
      Given a <DUT> is associated with the tester
      And the responder is another STA of that BSS
      When a CBAP has the DUT as initiator
      Then it has been told its peer's DMG Capabilities before its ISS

      Examples:
        | DUT      |
        | DMG STA  |
        | PBSS STA |

  @SLS-20
  Rule: The initiator should size the allocation from both STAs' capabilities

    Scenario Outline: AP with <own> schedules an SP for <other>
      Given a DMG AP with <own> is associated with the tester, which has <other>
      When the DUT is told to schedule an SP for beamforming
      Then that SP should be long enough for the whole SLS, over both STAs' sectors

      Examples:
        | own                     | other                   |
        | 1 antenna of 4 sectors  | 1 antenna of 32 sectors |
        | 2 antennas of 4 sectors | 4 antennas of 8 sectors |
        | 1 antenna of 1 sector   | 1 antenna of 1 sector   |
