title: Markov Chains for Economic Models
author: the mkstates authors
copyright: "2026"

# The book's root is the repository's, so both of these are needed.
only_build_toc_files: true
exclude_patterns:
  [".*", "**/.*", _build, build, dist, "*.egg-info", tests, mkstates, benchmarks,
   assignments/source, "**/grades", "**/submissions", grades, submissions,
   README.md]

execute:
  execute_notebooks: cache  # book/_ext/run_cache.py says for how long
  run_in_temp: true  # a lecture must run from any working directory
  timeout: 300
  stderr_output: error
  exclude_patterns: ["assignments/*", "assignments/*/*", "assignments/*/*/*"]

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/references.bib]

# book/_ext/repository.py fills in the address, from the environment or the git remote.
repository:
  url: ""
launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: markov-chains.tex

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    repository: book/_ext
    run_cache: book/_ext
    build_note: book/_ext
    page_fixes: book/_ext
    exercise_index: book/_ext
    print_fixes: book/_ext
    explorer: book/_ext
    appendices: book/_ext
    outputs: book/_ext
    api_links: book/_ext
    subject_index: book/_ext
    wheel_file: book/_ext
    portable: book/_ext
    buttons: book/_ext
    lite: book/_ext
    rebuild: book/_ext
  config:
    language: en
    report_errors_to: ""  # an email or web address; if empty, the repository's issues
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    napoleon_use_rtype: false
    bibtex_default_style: plain
    myst_heading_anchors: 3
    numfig_format: {figure: Figure %s}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    latex_additional_files: [book/_latex/bbm.sty, book/_latex/results.sty]
    latex_domain_indices: false
    latex_elements:
      extraclassoptions: openany
      figure_align: H
      maketitle: |
        \makeatletter{\edef\@title{\unexpanded\expandafter{\@title
          \\\Large Discretizing an AR(1) and other shocks}}\sphinxmaketitle}\makeatother
      fncychap: ""
      preamble: |  # keep a box's title, and a heading of the preface, with what follows
        \usepackage{results}
        \renewcommand{\sphinxstyleindexentry}[1]{#1}
        \addto\captionsenglish{\renewcommand{\chaptername}{Lecture}}
        \AtBeginEnvironment{sphinxadmonition}{\needspace{7\baselineskip}}
        \AtBeginEnvironment{DUlineblock}{\needspace{6\baselineskip}}
      fvset: \fvset{fontsize=\footnotesize}
      tableofcontents: \sphinxtableofcontents\chapter*{Preface}\markboth{Preface}{Preface}
    html_favicon: book/_static/favicon.svg
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_context:
      default_mode: auto
    html_theme_options:
      logo:
        text: >-
          Markov Chains for Economic Models
          <small>Discretizing an AR(1) and other shocks</small>
      navbar_persistent: []  # otherwise the menu is dead on a phone
