format: jb-book
root: book/preface
title: Preface
parts:
  - caption: Markov chains
    numbered: 2
    chapters:
      - file: lectures/01_markov_chains
      - file: lectures/02_long_run
  - caption: From a process to a chain
    numbered: 2
    chapters:
      - file: lectures/03_iid_shocks
      - file: lectures/04_ar1
      - file: lectures/05_tauchen
      - file: lectures/06_adda_cooper
      - file: lectures/07_tauchen_hussey
      - file: lectures/08_rouwenhorst
  - caption: Does the choice matter?
    numbered: 2
    chapters:
      - file: lectures/09_accuracy
      - file: lectures/10_growth_model
      - file: lectures/11_income_fluctuation
  - caption: Beyond the Gaussian AR(1)
    numbered: 2
    chapters:
      - file: lectures/12_non_normal_shocks
      - file: lectures/13_moment_matching
      - file: lectures/14_life_cycle
      - file: lectures/15_several_shocks
      - file: lectures/16_from_data
  - caption: Chains at work
    numbered: 2
    chapters:
      - file: lectures/17_general_equilibrium
      - file: lectures/18_asset_prices
      - file: lectures/19_aggregate_risk
      - file: lectures/20_continuous_time
      - file: lectures/21_earnings_panel
  - caption: Appendices
    numbered: 2  # book/_ext/appendices.py turns the numbers into letters
    chapters:
      - file: lectures/A_computing
      - file: lectures/B_solving_models
      - file: lectures/C_published_tables
  - caption: For courses
    chapters:
      - file: book/problem_sets
        sections:
          - file: assignments/release/ps1/ps1
          - file: assignments/release/ps2/ps2
          - file: assignments/release/ps3/ps3
          - file: assignments/release/ps4/ps4
          - file: assignments/release/ps5/ps5
          - file: assignments/release/ps6/ps6
          - file: assignments/release/ps7/ps7
      - file: book/teaching
      - file: book/grading
  - caption: Reference
    chapters:
      - file: book/running
      - file: book/explorer
      - file: book/glossary
      - file: book/notation
      - file: book/translation
      - file: book/api
      - file: book/speed
      - file: book/contributing
      - file: book/bibliography
      - file: book/subject_index
