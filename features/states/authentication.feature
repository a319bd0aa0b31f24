Feature: Authentication and deauthentication
  How the procedures of 10.3.4 move the state, at the originating STA and at the destination.

  @STATE-05
  Rule: Authentication that succeeds moves State 1 to State 2, at both ends

    Scenario Outline: AP using <security> moves to State 2 on authentication
      Given the DUT is an AP using <security>
      When the tester authenticates
      Then the DUT is in State 2 with the tester

      Examples:
        | security     |
        | no security  |
        | Shared Key   |
        | PSK          |
        | its own RSNA |

    Scenario Outline: STA using <security> moves to State 2 on authentication
      Given the DUT is a STA using <security>
      And the tester accepts authentication and ignores association
      When the DUT is told to join the tester
      Then the DUT goes on to associate

      Examples:
        | security     |
        | no security  |
        | Shared Key   |
        | PSK          |
        | its own RSNA |

  @STATE-06
  Rule: Authentication that succeeds outside State 1 changes no state

    Scenario Outline: AP using <security> stays in State <state> when authenticated again
      Given the DUT is an AP using <security>
      And it is in State <state> with the tester
      When the tester authenticates
      Then the DUT is still in State <state> with the tester

      Examples:
        | security     | state |
        | no security  | 2     |
        | PSK          | 3     |
        | no security  | 4     |
        | PSK          | 4     |
        | PSK with MFP | 4     |
        | FILS-SHA256  | 5     |
        | FILS-SHA256  | 4     |
        | its own RSNA | 2     |
        | its own RSNA | 3     |
        | its own RSNA | 4     |

    Scenario Outline: STA using <security> stays in State <state> when it authenticates again
      Given the DUT is a STA using <security>
      And it is in State <state> with the tester
      And the tester accepts authentication and ignores association
      When the DUT is told to authenticate with the tester
      Then the DUT is still in State <state> with the tester

      Examples:
        | security     | state |
        | PSK          | 3     |
        | no security  | 4     |
        | PSK          | 4     |
        | FILS-SHA256  | 4     |
        | its own RSNA | 3     |
        | its own RSNA | 4     |

  @STATE-07
  Rule: Authentication that fails or times out changes no state

    Scenario Outline: AP using <security> stays in State <state> when it refuses an algorithm
      Given the DUT is an AP using <security>
      And it is in State <state> with the tester
      When the tester fails to authenticate with an unassigned algorithm
      Then the DUT is still in State <state> with the tester

      Examples:
        | security     | state |
        | no security  | 1     |
        | no security  | 2     |
        | PSK          | 3     |
        | no security  | 4     |
        | its own RSNA | 1     |
        | its own RSNA | 2     |
        | its own RSNA | 3     |
        | its own RSNA | 4     |

    Scenario Outline: AP stays in State <state> when the tester <fails>
      Given the DUT is an AP using Shared Key
      And it is in State <state> with the tester
      When the tester <fails>
      Then the DUT is still in State <state> with the tester

      Examples:
        | state | fails                                    |
        | 1     | fails to authenticate with the wrong key |
        | 1     | leaves the challenge unanswered          |
        | 2     | fails to authenticate with the wrong key |
        | 4     | fails to authenticate with the wrong key |

    Scenario Outline: AP using SAE stays in State <state> when the tester has the wrong passphrase
      Given the DUT is an AP using SAE
      And it is in State <state> with the tester
      When the tester fails to authenticate with the wrong passphrase
      Then the DUT is still in State <state> with the tester

      Examples:
        | state |
        | 1     |
        | 4     |

    Scenario Outline: STA stays in State 1 when the AP <answers> its authentication
      Given the DUT is a STA
      And the tester <answers> authentication and accepts association
      When the DUT is told to join the tester
      Then the DUT's next request, after this authentication, is another authentication

      Examples:
        | answers |
        | refuses |
        | ignores |

    Scenario Outline: STA using <security> stays in State 1 when the AP <falls short>
      Given the DUT is a STA using <security>
      And the tester <falls short>
      When the DUT is told to join the tester
      Then the DUT's next request, after this authentication, is another authentication

      Examples:
        | security   | falls short                           |
        | Shared Key | refuses the answer to its challenge   |
        | Shared Key | reports success for another algorithm |
        | SAE        | sends its Commit and no Confirm       |
        | SAE        | sends a Confirm that does not verify  |

    Scenario Outline: STA stays in State 4 when the AP <answers> a new authentication
      Given the DUT is a STA
      And it is in State 4 with the tester
      And the tester <answers> authentication and ignores association
      When the DUT is told to authenticate with the tester
      Then the DUT is still in State 4 with the tester

      Examples:
        | answers |
        | refuses |
        | ignores |

  @STATE-08
  Rule: Deauthentication by either side gives State 1 from any state, and ends an association

    Scenario Outline: <role> using <security> falls from State <state> to 1 when deauthenticated
      Given the DUT's role is <role>, using <security>
      And it is in State <state> with the tester
      When the tester deauthenticates
      Then the DUT is in State 1 with the tester

      Examples:
        | role | security     | state |
        | AP   | no security  | 1     |
        | AP   | no security  | 2     |
        | AP   | PSK          | 3     |
        | AP   | no security  | 4     |
        | AP   | PSK          | 4     |
        | AP   | PSK with MFP | 4     |
        | AP   | FILS-SHA256  | 4     |
        | STA  | no security  | 2     |
        | STA  | PSK          | 3     |
        | STA  | PSK with MFP | 3     |
        | STA  | no security  | 4     |
        | STA  | PSK          | 4     |
        | STA  | PSK with MFP | 4     |
        | STA  | FILS-SHA256  | 4     |
        | AP   | its own RSNA | 1     |
        | AP   | its own RSNA | 2     |
        | AP   | its own RSNA | 3     |
        | AP   | its own RSNA | 4     |
        | STA  | its own RSNA | 2     |
        | STA  | its own RSNA | 3     |
        | STA  | its own RSNA | 4     |

    Scenario: STA falls to State 1 when its AP deauthenticates every STA at once
      Given the DUT is a STA
      And it is in State 4 with the tester
      When the tester broadcasts a Deauthentication
      Then the DUT is in State 1 with the tester

    Scenario Outline: <role> using <security> falls from State <state> to 1 when it deauthenticates
      Given the DUT's role is <role>, using <security>
      And it is in State <state> with the tester
      When the DUT is told to send the tester a Deauthentication
      Then the DUT is in State 1 with the tester

      Examples:
        | role | security     | state |
        | AP   | no security  | 2     |
        | AP   | PSK          | 3     |
        | AP   | no security  | 4     |
        | STA  | no security  | 2     |
        | STA  | PSK          | 3     |
        | STA  | no security  | 4     |
        | STA  | PSK with MFP | 4     |
        | AP   | its own RSNA | 2     |
        | AP   | its own RSNA | 3     |
        | AP   | its own RSNA | 4     |
        | STA  | its own RSNA | 2     |
        | STA  | its own RSNA | 3     |
        | STA  | its own RSNA | 4     |

    Scenario Outline: <role> using MFP does not receive an unprotected Deauthentication
      Given the DUT's role is <role>, using PSK with MFP
      And it is in State 4 with the tester
      When the tester deauthenticates without protecting the frame
      And the tester sends a Deauthentication that is only marked as protected
      Then the DUT is still in State 4 with the tester

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: <role> using its own RSNA does not receive an unprotected Deauthentication
      Given the DUT's role is <role>, using its own RSNA
      And its links have MFP
      And it is in State 4 with the tester
      When the tester deauthenticates without protecting the frame
      And the tester sends a Deauthentication that is only marked as protected
      Then the DUT is still in State 4 with the tester

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario: STA using MFP obeys a Deauthentication of every STA only if it is protected
      Given the DUT is a STA using an RSNA with MFP
      And it is in State 4 with the tester
      When the tester broadcasts a Deauthentication without protecting the frame
      Then the DUT is still in State 4 with the tester
      When the tester broadcasts a Deauthentication
      Then the DUT is in State 1 with the tester

  @STATE-09
  Rule: The destination answers a first Authentication frame with the status of its decision
    The drafts set no time for the decision, so silence is inconclusive, unless the DUT shows
    that it has decided.

    Scenario Outline: AP using <security> answers <algorithm> with status <status>
      Given the DUT is an AP using <security>
      When the tester starts <algorithm> authentication
      Then the DUT answers with status <status>
      And the DUT is in State <state> with the tester

      Examples:
        | security     | algorithm       | status | state |
        | no security  | Open System     | 0      | 2     |
        | PSK          | Open System     | 0      | 2     |
        | no security  | an unassigned   | 13     | 1     |
        | no security  | FILS shared key | 13     | 1     |
        | PSK          | Shared Key      | 13     | 1     |
        | its own RSNA | an unassigned   | 13     | 1     |

    Scenario: AP using its own RSNA, and no FILS, answers FILS shared key with status 13
      Given the DUT is an AP using its own RSNA
      And it does not advertise FILS
      When the tester starts FILS shared key authentication
      Then the DUT answers with status 13
      And the DUT is in State 1 with the tester

    Scenario: AP answers a FILS request that it cannot use with a failure status
      Given the DUT is an AP using FILS-SHA256 with PFS group 19
      When the tester starts it with a public key that is off the curve
      Then the DUT answers with FILS frame 2 and a failure status

    Scenario: IBSS STA that supports authentication answers with status 0
      Given the DUT is an IBSS STA
      And it supports IBSS authentication
      And the tester takes part in its BSS
      When the tester starts Open System authentication
      Then the DUT answers with status 0

    Scenario: IBSS STA in an RSNA answers with status 0
      Given the DUT is an IBSS STA using PSK
      And the tester takes part in its BSS
      When the tester starts Open System authentication
      Then the DUT answers with status 0

  @STATE-10
  Rule: Each authentication algorithm runs its own procedure
    Each runs in full. For SAE and FT the drafts give only the dispatch, so only that is judged,
    and whatever else goes wrong inside them is inconclusive.

    Scenario: AP runs Open System authentication in two frames
      Given the DUT is an AP
      And its security begins with Open System authentication
      When the tester starts Open System authentication
      Then the DUT answers with Open System frame 2 and status 0

    Scenario Outline: AP ends Shared Key authentication with status <status> for <answer>
      Given the DUT is an AP using Shared Key
      When the tester starts Shared Key authentication
      Then the DUT answers with Shared Key frame 2 and status 0
      And the answer holds a challenge text
      When the tester answers the challenge with <answer>
      Then the DUT answers with Shared Key frame 4 and status <status>

      Examples:
        | answer                 | status |
        | the right key and text | 0      |
        | the wrong text         | 15     |

    Scenario Outline: AP using <security> authenticates nobody when the tester <departs>
      Given the DUT is an AP using <security>
      When the tester <departs>
      Then the DUT is still in State 1 with the tester

      Examples:
        | security    | departs                                                   |
        | no security | reports success for an authentication that nobody started |
        | Shared Key  | returns the challenge text without encrypting it          |

    Scenario: AP using its own RSNA authenticates nobody who reports a success unasked
      Given the DUT is an AP using its own RSNA
      When the tester reports success for an authentication that nobody started
      Then the DUT is still in State 1 with the tester

    Scenario: AP hands an SAE Commit to SAE, which does not succeed before Confirm
      Given the DUT is an AP using SAE
      When the tester starts SAE authentication
      Then the DUT answers with SAE frame 1 and status 0, 76, 126 or 127
      And the DUT is still in State 1 with the tester

    Scenario: AP hands an FT request to the FT protocol, which knows no such key
      Given the DUT is an AP using FT
      When the tester starts FT authentication
      Then the DUT answers with FT frame 2 and a failure status other than 13

    Scenario: AP runs FT authentication in two frames for a key that it holds
      Given the DUT is an AP using FT
      And it is in State 4 with the tester
      When the tester starts FT authentication from this same AP
      Then the DUT answers with FT frame 2 and status 0
      And the tester can complete the fast BSS transition

    Scenario Outline: AP runs <AKM> authentication <PFS> in two frames
      Given the DUT is an AP using <AKM> <PFS>
      When the tester starts FILS authentication
      Then the DUT answers with FILS frame 2 and status 0
      And the answer has every field of a FILS authentication

      Examples:
        | AKM         | PFS               |
        | FILS-SHA256 | without PFS       |
        | FILS-SHA384 | with PFS group 20 |

    Scenario Outline: STA using <AKM> <PFS> and <secret> starts with FILS frame 1
      Given the DUT is a STA using <AKM> <PFS>
      And it shares <secret> with the tester
      And the tester accepts authentication and ignores association
      When the DUT is told to join the tester
      Then the DUT sends the tester FILS frame 1, with every field of a FILS authentication

      Examples:
        | AKM         | PFS               | secret   |
        | FILS-SHA256 | without PFS       | a PMKSA  |
        | FILS-SHA256 | without PFS       | ERP keys |
        | FILS-SHA384 | with PFS group 20 | a PMKSA  |

    Scenario Outline: STA using <security> starts with <algorithm> frame 1
      Given the DUT is a STA using <security>
      When the DUT is told to join the tester
      Then the DUT sends the tester <algorithm> frame 1

      Examples:
        | security    | algorithm   |
        | no security | Open System |
        | PSK         | Open System |
        | Shared Key  | Shared Key  |
        | SAE         | SAE         |

    Scenario: IBSS STA that is told to authenticate does so
      Given the DUT is an IBSS STA
      And it supports IBSS authentication
      And the tester takes part in its BSS
      And the DUT delivers data from the tester
      Then the DUT sends the tester a first Authentication frame when it is told to

    Scenario: STA returns the Shared Key challenge under its WEP key
      Given the DUT is a STA using Shared Key
      And the tester accepts authentication and ignores association
      When the DUT is told to join the tester
      Then the DUT returns the challenge text, encrypted, in Shared Key frame 3

    Scenario: STA roams within its mobility domain with FT frame 1
      Given the DUT is a STA using FT
      And it is in State 4 with the tester
      When the DUT is told to reassociate with the second peer
      Then the DUT sends the second peer FT frame 1

    Scenario: STA using FT-SAE completes a transition that it begins with FT frame 1
      Given the DUT is a STA using FT-SAE
      And it is in State 4 with the tester
      When the DUT makes a fast BSS transition to the second peer
      Then the DUT sends the second peer FT frame 1

  @STATE-11
  Rule: An AP starts no authentication and no association

    Scenario Outline: <role> using <security> starts nothing toward a peer in State <state>
      Given the DUT's role is <role>, using <security>
      And it is in State <state> with the tester
      When the tester sends each of these frames, individually addressed
        | Probe Request        |
        | Probe Response       |
        | Association Response |
        | QoS Data             |
      And traffic for the tester is queued at the DUT
      Then the DUT starts no authentication or association

      Examples:
        | role   | security     | state |
        | AP     | no security  | 1     |
        | AP     | no security  | 2     |
        | AP     | PSK          | 3     |
        | AP     | no security  | 4     |
        | DMG AP | no security  | 2     |
        | AP     | its own RSNA | 1     |
        | AP     | its own RSNA | 2     |
        | AP     | its own RSNA | 3     |
        | AP     | its own RSNA | 4     |

    Scenario: AP that answers a Commit with its own has started nothing
      Given the DUT is an AP using SAE
      When the tester starts SAE authentication
      And the DUT has answered
      Then the DUT starts no authentication or association

  @STATE-12
  Rule: A DMG STA sends neither Authentication nor Deauthentication frames

    Scenario Outline: <role> in State <state> does not take up authentication when provoked
      Given the DUT is a <role>
      And it is in State <state> with the tester
      When the tester sends each of these frames, individually addressed
        | Authentication   |
        | ADDTS Request    |
        | Deauthentication |
      Then the DUT has sent no Authentication or Deauthentication frame

      Examples:
        | role    | state |
        | DMG AP  | 2     |
        | DMG AP  | 4     |
        | PCP     | 2     |
        | PCP     | 4     |
        | DMG STA | 4     |

    Scenario Outline: <role> joins without authentication
      Given the DUT is a <role>
      And the tester accepts authentication and accepts association
      When the DUT is told to join the tester
      Then the DUT sends traffic that is queued for the tester
      And the DUT has sent no Authentication or Deauthentication frame

      Examples:
        | role     |
        | DMG STA  |
        | PBSS STA |

    Scenario Outline: <role> ends a link without deauthentication
      Given the DUT is a <role>
      And it is in State 4 with the tester
      When the DUT is told to end its link with the tester
      Then the DUT has sent no Authentication or Deauthentication frame

      Examples:
        | role    |
        | DMG AP  |
        | DMG STA |
