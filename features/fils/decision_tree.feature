Feature: How an AP decides on a FILS authentication
  11.11.2.2.1 checks the group, then the PMKIDs, then the EAP-Initiate/Re-auth packet. The tables
  of FILS-01, -02, -03, -06 and -07 together hold each of the 36 combinations once, under the rule
  at which it leaves the tree. A row that could also leave by a later rule shows the order.
  Their unsupported group has a number that IANA has not assigned.

  @FILS-01
  Rule: The group comes first, and one that the AP lacks ends the exchange with status 77

    Scenario Outline: AP refuses <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the DUT answers with FILS frame 2 and status 77
      And the exchange ends there

      Examples:
        | PFS               | group                | PMKID                               | EAP                                     |
        | with PFS group 19 | an unsupported group | no PMKID                            | no EAP-Initiate                         |
        | with PFS group 19 | an unsupported group | no PMKID                            | an EAP-Initiate that the server accepts |
        | with PFS group 19 | an unsupported group | no PMKID                            | an EAP-Initiate that the server rejects |
        | with PFS group 19 | an unsupported group | an unknown PMKID                    | no EAP-Initiate                         |
        | with PFS group 19 | an unsupported group | an unknown PMKID                    | an EAP-Initiate that the server accepts |
        | with PFS group 19 | an unsupported group | an unknown PMKID                    | an EAP-Initiate that the server rejects |
        | with PFS group 19 | an unsupported group | a matching PMKID                    | no EAP-Initiate                         |
        | with PFS group 19 | an unsupported group | a matching PMKID                    | an EAP-Initiate that the server accepts |
        | with PFS group 19 | an unsupported group | a matching PMKID                    | an EAP-Initiate that the server rejects |
        | with PFS group 19 | an unsupported group | several PMKIDs of which one matches | no EAP-Initiate                         |
        | with PFS group 19 | an unsupported group | several PMKIDs of which one matches | an EAP-Initiate that the server accepts |
        | with PFS group 19 | an unsupported group | several PMKIDs of which one matches | an EAP-Initiate that the server rejects |

    Scenario Outline: AP <PFS> is offered group <group>
      An AP without PFS may also refuse the algorithm number that PFS has, with status 13.

      Given the DUT is an AP using FILS-SHA256 <PFS>
      When the tester starts it in group <group>
      Then the DUT answers with status 77, unless it goes on in that group

      Examples:
        | PFS               | group |
        | without PFS       | 19    |
        | with PFS group 19 | 20    |
        | with PFS group 20 | 19    |

  @FILS-02
  Rule: A PMKID that matches a cached PMKSA is selected and its PMK used, without the server

    Scenario Outline: AP takes the PMK for <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the DUT answers with FILS frame 2 and status 0
      And the answer names the PMKID that matches
      And an association confirms keys from that PMK
      And the server is not asked

      Examples:
        | PFS               | group             | PMKID                               | EAP                                     |
        | without PFS       | no group          | a matching PMKID                    | no EAP-Initiate                         |
        | without PFS       | no group          | a matching PMKID                    | an EAP-Initiate that the server accepts |
        | without PFS       | no group          | a matching PMKID                    | an EAP-Initiate that the server rejects |
        | without PFS       | no group          | several PMKIDs of which one matches | no EAP-Initiate                         |
        | without PFS       | no group          | several PMKIDs of which one matches | an EAP-Initiate that the server accepts |
        | without PFS       | no group          | several PMKIDs of which one matches | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | a matching PMKID                    | no EAP-Initiate                         |
        | with PFS group 19 | a supported group | a matching PMKID                    | an EAP-Initiate that the server accepts |
        | with PFS group 19 | a supported group | a matching PMKID                    | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | several PMKIDs of which one matches | no EAP-Initiate                         |
        | with PFS group 19 | a supported group | several PMKIDs of which one matches | an EAP-Initiate that the server accepts |
        | with PFS group 19 | a supported group | several PMKIDs of which one matches | an EAP-Initiate that the server rejects |

    Scenario Outline: AP using <AKM> <PFS> takes the PMK that an earlier ERP exchange made
      Given the DUT is an AP using <AKM> <PFS>
      And an earlier association by ERP has left it with a PMKSA for the tester
      When the tester starts FILS authentication
      Then the DUT answers with FILS frame 2 and status 0
      And the answer names the PMKID that matches
      And an association confirms keys from that PMK
      And the server is not asked

      Examples:
        | AKM         | PFS               |
        | FILS-SHA256 | without PFS       |
        | FILS-SHA384 | with PFS group 20 |

  @FILS-03
  Rule: With no matching PMKID and no EAP-Initiate, the exchange ends with status 53

    Scenario Outline: AP has no key for <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the DUT answers with FILS frame 2 and status 53
      And the exchange ends there

      Examples:
        | PFS               | group             | PMKID            | EAP             |
        | without PFS       | no group          | no PMKID         | no EAP-Initiate |
        | without PFS       | no group          | an unknown PMKID | no EAP-Initiate |
        | with PFS group 19 | a supported group | no PMKID         | no EAP-Initiate |
        | with PFS group 19 | a supported group | an unknown PMKID | no EAP-Initiate |

  @FILS-04
  Rule: Otherwise the EAP-Initiate goes to the authentication server as it came

    Scenario Outline: AP asks the server about <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the server gets that packet, unchanged

      Examples:
        | PFS               | group             | PMKID            | EAP                                     |
        | without PFS       | no group          | no PMKID         | an EAP-Initiate that the server accepts |
        | without PFS       | no group          | an unknown PMKID | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | no PMKID         | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | an unknown PMKID | an EAP-Initiate that the server accepts |
        | without PFS       | no group          | no PMKID         | an EAP-Initiate that the server ignores |

  @FILS-05
  Rule: For PFS the AP makes a fresh key pair, whose public key is an element of the group

    Scenario Outline: AP makes a new key pair in group <group> for each exchange on <secret>
      Given the DUT is an AP using <AKM> with PFS group <group>
      And it shares <secret> with the tester
      When the tester starts FILS authentication
      And the second peer starts FILS authentication
      And the tester starts FILS authentication
      Then each answer holds a new public key of that group
      And an association confirms keys from the last key pair

      Examples:
        | group | AKM         | secret   |
        | 19    | FILS-SHA256 | ERP keys |
        | 19    | FILS-SHA256 | a PMKSA  |
        | 20    | FILS-SHA384 | ERP keys |
        | 21    | FILS-SHA256 | ERP keys |

    Scenario Outline: AP with <secret> refuses a key of group <group> that is <wrong>
      The group's operations are defined for its elements alone.

      Given the DUT is an AP using FILS-SHA256 with PFS group <group>
      And it shares <secret> with the tester
      When the tester starts it with a public key that is <wrong>
      Then the DUT does not accept it
      But the DUT accepts the same request with a valid key

      Examples:
        | group | wrong            | secret   |
        | 19    | off the curve    | ERP keys |
        | 19    | off the curve    | a PMKSA  |
        | 19    | all zeros        | ERP keys |
        | 19    | beyond the field | ERP keys |
        | 20    | off the curve    | ERP keys |
        | 21    | off the curve    | ERP keys |

  @FILS-06
  Rule: The AP reports the server's refusal with status 15

    Scenario Outline: AP passes on the refusal of <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the DUT has consulted the server
      And the DUT answers with FILS frame 2 and status 15
      And the DUT does not accept it

      Examples:
        | PFS               | group             | PMKID            | EAP                                     |
        | without PFS       | no group          | no PMKID         | an EAP-Initiate that the server rejects |
        | without PFS       | no group          | an unknown PMKID | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | no PMKID         | an EAP-Initiate that the server rejects |
        | with PFS group 19 | a supported group | an unknown PMKID | an EAP-Initiate that the server rejects |

  @FILS-07
  Rule: Once the server accepts, the AP returns its EAP-Finish and derives the keys from the rMSK

    Scenario Outline: AP goes on from <group> with <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it holds a PMKSA for the tester, if it caches any
      When the tester offers <group>, <PMKID> and <EAP>
      Then the DUT has consulted the server
      And the DUT answers with FILS frame 2 and status 0
      And the answer holds the server's EAP-Finish
      And an association confirms keys from the rMSK

      Examples:
        | PFS               | group             | PMKID            | EAP                                     |
        | without PFS       | no group          | no PMKID         | an EAP-Initiate that the server accepts |
        | without PFS       | no group          | an unknown PMKID | an EAP-Initiate that the server accepts |
        | with PFS group 19 | a supported group | no PMKID         | an EAP-Initiate that the server accepts |
        | with PFS group 19 | a supported group | an unknown PMKID | an EAP-Initiate that the server accepts |

    @draft
    Scenario: AP that supports PFS goes on with a STA that does not use it
      A published AP says in its FILS Indication element whether it insists on PFS.

      Given the DUT is an AP using FILS-SHA256 with PFS group 19
      When the tester offers no group, no PMKID and an EAP-Initiate that the server accepts
      Then the DUT answers with FILS frame 2 and status 0
      And the answer holds the server's EAP-Finish
      And an association confirms keys from the rMSK

    Scenario: AP derives FILS-SHA384 keys from the rMSK
      Given the DUT is an AP using FILS-SHA384
      When the tester starts FILS authentication
      Then the DUT has consulted the server
      And the DUT answers with FILS frame 2 and status 0
      And the answer holds the server's EAP-Finish
      And an association confirms keys from the rMSK

    Scenario: AP does not go on while the server is silent
      Given the DUT is an AP using FILS-SHA256
      When the tester offers no group, no PMKID and an EAP-Initiate that the server ignores
      And the server stays silent for as long as joining may take
      Then the DUT does not accept it
