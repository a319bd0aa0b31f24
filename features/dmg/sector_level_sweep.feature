Feature: Sector sweep: the four phases in the DTI
  The tester is the AP or PCP, and so makes the schedule, unless the DUT is. An SP is sized from
  the sweep that the DUT sends in a long one.

  @SLS-06
  Rule: The ISS begins with the SP or TXOP, as a TXSS unless the SP has IsInitiatorTXSS = 0
    Where a TXOP begins cannot be seen, so in a CBAP only the kind of sweep is judged.

    Scenario Outline: <DUT> begins with a TXSS in a long SP
      Given a <DUT> is associated with the tester
      When a long SP has the DUT as initiator
      Then its ISS begins with its allocation
      And its ISS is a TXSS

      Examples:
        | DUT      |
        | DMG STA  |
        | PBSS STA |
        | DMG AP   |

    Scenario Outline: <DUT> begins with a TXSS in a CBAP
      Given a <DUT> is associated with the tester
      When a CBAP has the DUT as initiator
      Then it must send an ISS in an allocation
      And its ISS is a TXSS

      Examples:
        | DUT     |
        | DMG STA |
        | DMG AP  |
        | PCP     |

    Scenario: STA begins with an RXSS
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as initiator, and IsInitiatorTXSS = 0
      Then its ISS begins with its allocation
      And its ISS is an RXSS

    Scenario: STA begins with a TXSS though the RSS is an RXSS
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as initiator, and IsResponderTXSS = 0
      Then its ISS begins with its allocation
      And its ISS is a TXSS

  @SLS-07
  Rule: In a CBAP, the ISS is sent once for each of the responder's antennas, LBIFS apart

    Scenario Outline: STA with <own> repeats its ISS, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a CBAP has the DUT as initiator
      Then its ISS goes through its sectors <rounds> times, LBIFS apart

      Examples:
        | own                     | other                   | rounds |
        | 1 antenna of 4 sectors  | 2 antennas of 2 sectors | 2      |
        | 1 antenna of 4 sectors  | 3 antennas of 2 sectors | 3      |
        | 2 antennas of 3 sectors | 4 antennas of 1 sector  | 4      |

    Scenario Outline: <DUT> goes by the antennas of the latest association
      Given a <DUT> is associated with the tester, which has <before>
      And the tester has reassociated with <after>
      When a CBAP has the DUT as initiator
      Then its ISS goes through its sectors <rounds> times, LBIFS apart

      Examples:
        | DUT    | before                  | after                   | rounds |
        | DMG AP | 1 antenna of 4 sectors  | 2 antennas of 2 sectors | 2      |
        | PCP    | 3 antennas of 2 sectors | 2 antennas of 2 sectors | 2      |

  @SLS-08
  Rule: CDOWN counts the frames that are left, over all antennas at both ends

    Scenario Outline: <DUT> counts down in a CBAP
      Given a <DUT> is associated with the tester
      When a CBAP has the DUT as initiator
      Then the CDOWN of its ISS counts down to 0

      Examples:
        | DUT     |
        | DMG STA |
        | DMG AP  |

    Scenario Outline: STA with <own> counts down in a CBAP, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a CBAP has the DUT as initiator
      Then the CDOWN of its ISS counts down to 0

      Examples:
        | own                      | other                   |
        | 2 antennas of 3 sectors  | 1 antenna of 4 sectors  |
        | 1 antenna of 4 sectors   | 3 antennas of 2 sectors |
        | 4 antennas of 2 sectors  | 4 antennas of 2 sectors |
        | 4 antennas of 32 sectors | 1 antenna of 1 sector   |

  @SLS-09
  Rule: An ISS is not split across allocations
    A STA that sends nothing in a short SP passes, and so does one that begins again in the next.

    Scenario Outline: STA has an SP that is <fit> for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as initiator is <fit> for <room>, and a long one follows
      Then it does send a whole ISS in an allocation
      And any ISS ends within its allocation
      And any ISS in the next allocation begins afresh

      Examples:
        | fit                 | room    |
        | 1 us too short      | the ISS |
        | exactly long enough | the ISS |

  @SLS-10
  Rule: The RSS is a TXSS, unless the SP or the ISS asks for an RXSS

    Scenario Outline: STA responds where <allocation> asks for <kind>
      Given a DMG STA is associated with the tester
      When <allocation> has the DUT as <role>
      Then its RSS is <sweep>

      Examples:
        | allocation | kind                 | role                                     | sweep   |
        | a long SP  | a TXSS               | responder                                | a TXSS  |
        | a long SP  | a TXSS after an RXSS | responder, and IsInitiatorTXSS = 0       | a TXSS  |
        | a long SP  | an RXSS              | responder, and IsResponderTXSS = 0       | an RXSS |
        | a CBAP     | a TXSS               | responder                                | a TXSS  |
        | a CBAP     | an RXSS              | responder, and the ISS has RXSS Length 3 | an RXSS |

    Scenario: STA takes no notice of RXSS Length in an SP
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as responder, and the ISS has RXSS Length 3
      Then its RSS is a TXSS

    Scenario: STA takes notice of RXSS Length in a CBAP from the schedule
      Given a DMG STA is associated with the tester
      When a CBAP from the schedule has the DUT as responder, and the ISS has RXSS Length 3
      Then its RSS is an RXSS

    Scenario: AP responds to the shortest RXSS Length in a CBAP
      Given a DMG AP is associated with the tester
      When a CBAP has the DUT as responder, and the ISS has RXSS Length 1
      Then its RSS is an RXSS

  @SLS-11
  Rule: The RSS begins MBIFS after the ISS if all of it fits, and may if part of it does

    Scenario Outline: <DUT> responds on time in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as responder
      Then its RSS begins MBIFS after the ISS

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario Outline: STA with <own> responds on time, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a long SP has the DUT as responder
      Then its RSS begins MBIFS after the ISS

      Examples:
        | own                     | other                   |
        | 1 antenna of 1 sector   | 1 antenna of 1 sector   |
        | 2 antennas of 3 sectors | 1 antenna of 4 sectors  |
        | 1 antenna of 4 sectors  | 3 antennas of 2 sectors |
        | 4 antennas of 2 sectors | 4 antennas of 2 sectors |

    Scenario: STA responds to an ISS of which it hears one frame
      Given a DMG STA is associated with the tester
      And only the first frame of the tester's sweep reaches it
      When a long SP has the DUT as responder
      Then its RSS begins MBIFS after the ISS

    Scenario: STA waits out the antenna changes of an ISS of which it hears one frame
      Given a DMG STA is associated with the tester, which has 3 antennas of 2 sectors
      And only the first frame of the tester's sweep reaches it
      When a long SP has the DUT as responder
      Then its RSS begins MBIFS after the ISS

    Scenario Outline: <DUT> responds in a TXOP that a Grant opened
      Given a <DUT> is associated with the tester
      And the tester opens each TXOP with a Grant
      When a CBAP has the DUT as responder
      Then its RSS begins MBIFS after the ISS

      Examples:
        | DUT     |
        | DMG STA |
        | DMG AP  |

    Scenario Outline: STA responds in an SP that is <fit> for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as responder is <fit> for <room>
      Then its RSS begins MBIFS after the ISS

      Examples:
        | fit                 | room                |
        | exactly long enough | the whole SLS       |
        | 1 us too short      | the whole SLS       |
        | exactly long enough | the ISS and the RSS |

    Scenario: AP responds near the end of its CBAP
      Given a DMG AP is associated with the tester
      When the tester's ISS comes so late that the CBAP ends 50 us after the RSS
      Then its RSS begins MBIFS after the ISS

    Scenario Outline: STA may respond in part in an SP that is <fit> for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as responder is <fit> for <room>
      Then any RSS begins MBIFS after the ISS

      Examples:
        | fit                 | room                             |
        | 1 us too short      | the ISS and the RSS              |
        | exactly long enough | the ISS and one frame of the RSS |

  @SLS-12
  Rule: The RSS neither begins nor continues in another allocation than that of the ISS
    A STA that sends part of its RSS passes, and so does one that sends none.

    Scenario Outline: STA gives up an RSS after an SP that is <fit> for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as responder is <fit> for <room>, and a long one follows
      Then any RSS ends within its allocation
      And it sends no RSS in the next allocation

      Examples:
        | fit                 | room                             |
        | 1 us too short      | the ISS and the RSS              |
        | exactly long enough | the ISS and one frame of the RSS |
        | 1 us too short      | the ISS and one frame of the RSS |
        | exactly long enough | the ISS                          |
        | 1 us too short      | the ISS                          |

  @SLS-13
  Rule: An unanswered ISS may be restarted SIFS after dot11BFTXSSTime, up to dot11BFRetryLimit times

    Scenario: STA gets no RSS in a long SP
      Given a DMG STA is associated with the tester
      And the tester withholds the RSS
      And the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime
      When a long SP has the DUT as initiator
      Then it does send an ISS
      And any repeated ISS begins SIFS after dot11BFTXSSTime
      And it repeats its ISS at most dot11BFRetryLimit times
      And it sends no ISS outside its allocations

    Scenario: STA gets no RSS in an SP that leaves no room to restart
      Given a DMG STA is associated with the tester
      And the tester withholds the RSS
      And the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime
      When an SP with the DUT as initiator is exactly long enough for the ISS, and a long one follows
      Then it sends no ISS outside its allocations
      And any ISS in the next allocation begins with its allocation
      And any repeated ISS begins SIFS after dot11BFTXSSTime
      And it repeats its ISS at most dot11BFRetryLimit times

  @SLS-14
  Rule: The SSW-Feedback begins MBIFS after the RSS if it and the SSW-Ack fit, and else may come later

    Scenario Outline: <DUT> gives feedback on time in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as initiator
      Then its SSW-Feedback begins MBIFS after the RSS

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario Outline: STA with <own> gives feedback on time, facing <other>
      Given a DMG STA with <own> is associated with the tester, which has <other>
      When a long SP has the DUT as initiator
      Then its SSW-Feedback begins MBIFS after the RSS

      Examples:
        | own                     | other                   |
        | 1 antenna of 1 sector   | 1 antenna of 1 sector   |
        | 2 antennas of 3 sectors | 1 antenna of 4 sectors  |
        | 1 antenna of 4 sectors  | 3 antennas of 2 sectors |
        | 4 antennas of 2 sectors | 4 antennas of 2 sectors |

    Scenario: STA gives feedback on an RSS of which it hears one frame
      Given a DMG STA is associated with the tester
      And only the first frame of the tester's sweep reaches it
      When a long SP has the DUT as initiator
      Then its SSW-Feedback begins MBIFS after the RSS

    Scenario: STA waits out the antenna changes of an RSS of which it hears one frame
      Given a DMG STA is associated with the tester, which has 3 antennas of 2 sectors
      And only the first frame of the tester's sweep reaches it
      When a long SP has the DUT as initiator
      Then its SSW-Feedback begins MBIFS after the RSS

    Scenario: STA gives feedback in an SP that just holds the SSW-Ack
      Given a DMG STA is associated with the tester
      When an SP with the DUT as initiator is exactly long enough for the whole SLS
      Then its SSW-Feedback begins MBIFS after the RSS

    Scenario Outline: STA may put feedback off in an SP that is <fit> for <room>
      Given a DMG STA is associated with the tester
      When an SP with the DUT as initiator is <fit> for <room>, and a long one follows
      Then any SSW-Feedback begins MBIFS after the RSS
      And it sends no first SSW-Feedback outside its allocations

      Examples:
        | fit                 | room                |
        | 1 us too short      | the whole SLS       |
        | exactly long enough | the ISS and the RSS |
        | 1 us too short      | the ISS and the RSS |

    Scenario: STA gives no feedback without an RSS
      Given a DMG STA is associated with the tester
      And the tester withholds the RSS
      When a long SP has the DUT as initiator
      Then it does send an ISS
      But it sends no SSW-Feedback

  @SLS-15
  Rule: The SSW-Ack begins MBIFS, not SIFS, after the SSW-Feedback

    Scenario Outline: <DUT> acknowledges on time in <allocation>
      Given a <DUT> is associated with the tester
      When <allocation> has the DUT as responder
      Then its SSW-Ack begins MBIFS after the SSW-Feedback

      Examples:
        | DUT      | allocation |
        | DMG STA  | a long SP  |
        | DMG STA  | a CBAP     |
        | DMG AP   | a CBAP     |
        | PCP      | a CBAP     |
        | PBSS STA | a long SP  |

    Scenario: STA acknowledges at the very end of an SP
      Given a DMG STA is associated with the tester
      When an SP with the DUT as responder is exactly long enough for the whole SLS
      Then its SSW-Ack begins MBIFS after the SSW-Feedback

    Scenario: STA acknowledges a repeated SSW-Feedback
      Given a DMG STA is associated with the tester
      And the tester repeats its SSW-Feedback, as if it had missed the SSW-Ack
      When a long SP has the DUT as responder
      Then its first SSW-Ack begins MBIFS after the SSW-Feedback
      And its repeated SSW-Ack begins MBIFS after the SSW-Feedback

    Scenario: STA acknowledges an SSW-Feedback that was put off
      Given a DMG STA is associated with the tester
      When an SP with the DUT as responder is exactly long enough for the ISS and the RSS, and a long one follows with the tester's SSW-Feedback
      Then its SSW-Ack begins MBIFS after the SSW-Feedback

    Scenario: STA sends no SSW-Ack without an SSW-Feedback
      Given a DMG STA is associated with the tester
      And the tester withholds the SSW-Feedback
      When a long SP has the DUT as responder
      Then it does send an RSS
      But it sends no SSW-Ack

  @SLS-16
  Rule: An SSW-Feedback may be repeated PIFS after the missing SSW-Ack, up to dot11BFRetryLimit times

    Scenario Outline: STA gets no SSW-Ack in <allocation>
      Given a DMG STA is associated with the tester
      And the tester withholds the SSW-Ack
      And the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime
      When <allocation> has the DUT as initiator
      Then it does send an SSW-Feedback
      And any repeated SSW-Feedback begins PIFS after the missing SSW-Ack
      And any repeated SSW-Feedback ends within its allocation, with room for MBIFS and an SSW-Ack
      And it sends no repeated SSW-Feedback outside its allocations
      And it repeats its SSW-Feedback at most dot11BFRetryLimit times

      Examples:
        | allocation |
        | a long SP  |
        | a CBAP     |

    Scenario Outline: STA gets no SSW-Ack in an SP that is <fit> for a repeat
      Given a DMG STA is associated with the tester
      And the tester withholds the SSW-Ack
      When an SP with the DUT as initiator is <fit> for the whole SLS and a second SSW-Feedback and SSW-Ack, and a long one follows
      Then it does send an SSW-Feedback
      And any repeated SSW-Feedback begins PIFS after the missing SSW-Ack
      And any repeated SSW-Feedback ends within its allocation, with room for MBIFS and an SSW-Ack
      And it sends no repeated SSW-Feedback outside its allocations
      And it repeats its SSW-Feedback at most dot11BFRetryLimit times, if the testbed declares that

      Examples:
        | fit                 |
        | exactly long enough |
        | 1 us too short      |

    Scenario: STA gets its SSW-Ack
      Given a DMG STA is associated with the tester
      When a long SP has the DUT as initiator
      Then it must send its SSW-Feedback exactly once

  @SLS-17
  Rule: The two STAs exchange nothing else until the SLS is complete

    Scenario Outline: STA as <role> holds its traffic back
      Given a DMG STA is associated with the tester, which has 1 antenna of 32 sectors
      And an MSDU for the tester is queued during each ISS
      When a long SP has the DUT as <role>
      Then it sends the tester nothing else from the ISS to the SSW-Feedback
      But the MSDU goes out afterwards

      Examples:
        | role      |
        | initiator |
        | responder |

    Scenario: STA holds its traffic back while the SSW-Feedback may still be repeated
      Given a DMG STA is associated with the tester, which has 1 antenna of 32 sectors
      And the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime
      And only the last repeat of the tester's SSW-Feedback reaches it
      And an MSDU for the tester is queued during each ISS
      When a long SP has the DUT as responder
      Then it sends the tester nothing else from the ISS to the SSW-Feedback
      But the MSDU goes out afterwards

    Scenario: AP as responder holds its traffic back in a CBAP
      Given a DMG AP is associated with the tester, which has 1 antenna of 32 sectors
      And an MSDU for the tester is queued during each ISS
      When a CBAP has the DUT as responder
      Then it sends the tester nothing else from the ISS to the SSW-Feedback
      But the MSDU goes out afterwards

  @SLS-18
  Rule: With a TXOP limit of 0, one TXOP may still hold all the beamforming frames

    Scenario Outline: STA completes the tester's SLS under a TXOP limit of <limit>
      Given a DMG STA is associated with the tester
      And the tester's BSS has a TXOP limit of <limit>
      When a CBAP has the DUT as responder
      Then its RSS begins MBIFS after the ISS
      And its SSW-Ack begins MBIFS after the SSW-Feedback

      Examples:
        | limit |
        | 0     |
        | 94    |

    Scenario: STA completes its own SLS under a TXOP limit of 0
      Given a DMG STA is associated with the tester
      And the tester's BSS has a TXOP limit of 0
      When a CBAP has the DUT as initiator
      Then it does send an ISS
      And its SSW-Feedback begins MBIFS after the RSS

  @SLS-19
  Rule: No fixed gap lies between the SSW-Ack and the first BRP frame
    No rule here obliges a STA to refine its beam, so each gap is judged beside one of SIFS.

    Scenario Outline: STA takes a BRP frame after <gap> us
      Given a DMG STA is associated with the tester
      When the tester sends a BRP frame SIFS after the DUT's SSW-Ack
      Then it does answer the BRP frame
      When the tester sends a BRP frame <gap> us after the DUT's SSW-Ack
      Then it must answer the BRP frame

      Examples:
        | gap |
        | 9   |
        | 200 |
