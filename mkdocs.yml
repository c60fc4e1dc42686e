# The manual as a site. .ci/site builds it.
site_name: Planner
site_description: Business-mix, reinsurance and asset planning for property and casualty insurers
strict: true
use_directory_urls: false
hooks:
  - docs/site/repository.py
  - docs/site/mathematics.py
  - docs/site/diagrams.py
exclude_docs: |
  *.py
  __pycache__/
  requirements.*
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own, so that nothing is fetched from another host
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [docs/site/style.css]

markdown_extensions:
  - tables
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}} # as GitHub's
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search:
      separator: '[\s\-,:=\[\]()/]+|\.(?!\d)' # an address is found by any of its keys
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: README.md
  - Start:
      - docs/ideas.md
      - Business mix: docs/business-mix.md
      - Asset allocation: docs/asset-allocation.md
      - Target setting: docs/target-setting.md
  - The model:
      - docs/model-file.md
      - docs/files.md
      - docs/calibration.md
      - docs/scenarios.md
      - docs/catastrophes.md
      - docs/risk-measures.md
      - docs/balance-sheet.md
      - docs/solvency-ii.md
      - docs/reinsurance.md
      - docs/years.md
      - docs/caution.md
  - Results:
      - docs/results.md
      - docs/allocation.md
      - docs/targets.md
      - docs/studies.md
      - docs/live.md
      - docs/board-pack.md
  - Reference:
      - docs/glossary.md
      - docs/keys.md
      - docs/python.md
      - docs/method.md
      - docs/backtest.md
      - docs/benchmarks.md
      - docs/limits.md
      - docs/upgrading.md
  - Development:
      - docs/architecture.md
      - docs/contributing.md
