Feature: The state variable
  A STA keeps a state for each STA that it talks to (10.3.1). No scenario reads that state from
  the DUT. An AP shows it by how it treats the peer's frames: a Deauthentication in State 1, a
  Disassociation in State 2, the 4-way handshake in State 3, delivered data in State 4. A non-AP
  STA shows it by what it sends next: Authentication, Association Request, EAPOL-Key or data.

  @STATE-01
  Rule: Each peer has a state of its own, which no change for another peer touches

    Scenario Outline: AP keeps State <state> for one STA while another, in State <other>, <acts>
      Given the DUT is an AP
      And it is in State <state> with the tester
      And it is in State <other> with the second peer
      When the second peer <acts>
      Then the DUT is in State <new> with the second peer
      But the DUT is still in State <state> with the tester

      Examples:
        | state | other | acts            | new |
        | 1     | 1     | authenticates   | 2   |
        | 2     | 4     | deauthenticates | 1   |
        | 4     | 4     | deauthenticates | 1   |
        | 4     | 4     | disassociates   | 2   |

    Scenario Outline: AP keeps State <state> for one STA while another, in State 2, associates
      Given the DUT is an AP
      And it is in State <state> with the tester
      And it is in State 2 with the second peer
      When the second peer associates, and sets up any keys
      Then the DUT is in State 4 with the second peer
      But the DUT is still in State <state> with the tester

      Examples:
        | state |
        | 1     |
        | 2     |

    Scenario: AP keeps State 4 for one STA while it deauthenticates another
      Given the DUT is an AP
      And it is in State 2 with the tester
      And it is in State 4 with the second peer
      When the DUT is told to send the tester a Deauthentication
      Then the DUT is still in State 4 with the second peer

    Scenario Outline: STA keeps State 4 with its AP while another AP <acts>
      Given the DUT is a STA
      And it is in State 4 with the tester
      When the second peer <acts>
      Then the DUT is still in State 4 with the tester

      Examples:
        | acts            |
        | deauthenticates |
        | disassociates   |

  @STATE-02
  Rule: The state starts as State 1, but as State 2 in a DMG STA, which has no State 1

    Scenario Outline: <role> starts in State <state>
      Given the DUT's role is <role>
      When the DUT has not yet heard from the tester
      Then the DUT is in State <state> with the tester

      Examples:
        | role   | state |
        | AP     | 1     |
        | STA    | 1     |
        | DMG AP | 2     |

    Scenario: PCP accepts an association that no authentication preceded
      Given the DUT is a PCP
      When the tester sends an individually addressed Association Request frame
      Then the DUT accepts the association

    Scenario: DMG STA associates with an AP that never authenticates it
      Given the DUT is a DMG STA
      And the tester ignores authentication and accepts association
      When the DUT is told to join the tester
      Then the DUT goes on to associate

    @draft
    Scenario Outline: DMG AP in State <state> does not fall to State 1 on a Deauthentication
      Given the DUT is a DMG AP using no security
      And it is in State <state> with the tester
      When the tester deauthenticates
      And the tester sends an individually addressed Association Request frame
      Then the DUT accepts the association

      Examples:
        | state |
        | 2     |
        | 4     |

  @STATE-03
  Rule: An OCB STA exchanges data with no authentication or association, and uses neither

    Background:
      Given the DUT is an OCB STA

    Scenario Outline: OCB STA delivers <addressing> addressed data from a stranger
      When the tester sends the <addressing> addressed QoS Data frame
      Then the DUT acts on it

      Examples:
        | addressing   |
        | individually |
        | group        |

    Scenario: OCB STA sends data to a stranger without preparation
      When traffic for the tester is queued at the DUT
      Then the DUT starts no authentication or association
      And the DUT sends traffic that is queued for the tester

    Scenario Outline: OCB STA does not answer the <frame> frame
      When the tester sends an individually addressed <frame> frame
      Then the DUT ignores it

      Examples:
        | frame                 |
        | Authentication        |
        | Association Request   |
        | Reassociation Request |

    Scenario: OCB STA has no state for a teardown to lower
      Given the DUT delivers data from the tester
      When the tester sends each of these frames, individually addressed
        | Disassociation   |
        | Deauthentication |
      Then the DUT ignores them
      And the DUT delivers data from the tester
      And the DUT sends traffic that is queued for the tester

  @STATE-04
  Rule: A mesh STA builds its links by peering, and uses neither association nor disassociation

    Background:
      Given the DUT is a mesh STA

    Scenario: Mesh STA peers with a neighbor and does not associate
      Given the tester takes part in its BSS
      When the tester peers with the DUT
      Then the DUT starts no association
      And the DUT delivers data from the tester

    Scenario: Mesh STA takes no data from a neighbor whose peering is not complete
      Given the tester takes part in its BSS
      And the tester peers with the DUT
      And the peer is a neighbor that opens a peering and does not confirm it
      When the peer sends an individually addressed QoS Data frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

    Scenario: Mesh STA keeps its peering when the peer sends a Disassociation
      Given the tester takes part in its BSS
      And the tester peers with the DUT
      And the DUT delivers data from the tester
      When the tester disassociates
      Then the DUT delivers data from the tester

    Scenario Outline: Mesh STA does not accept the <frame> of a peer
      Given the tester takes part in its BSS
      And the tester peers with the DUT
      When the tester sends an individually addressed <frame> frame
      Then the DUT does not accept the association

      Examples:
        | frame                 |
        | Association Request   |
        | Reassociation Request |
