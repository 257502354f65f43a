# `scripts/docs` builds the manual into site/. Neither the build nor the pages use the network.
site_name: xtreme
site_description: Forecast, bound and generate the extremes of time series
strict: true

nav:
  - Home: index.md
  - Guides:
      - guides/research.md
      - guides/warnings.md
      - guides/design-flood.md
  - Experiments:
      - training.md
      - extending.md
      - studies.md
      - hardware.md
  - Data:
      - files.md
      - inputs.md
      - data.md
  - Forecasts and design floods:
      - operations.md
      - verification.md
      - frequency.md
      - python.md
  - Models:
      - models/crest.md
      - models/forecast.md
      - models/maxima.md
      - models/generation.md
  - Results:
      - results/forecast.md
      - results/maxima.md
      - results/generation.md
      - results/papers.md
      - results/frequency.md
      - results/operations.md
      - results/speed.md
  - Reference:
      - reference/commands.md
      - reference/settings.md
      - reference/models.md
      - reference/data.md
      - reference/studies.md
      - reference/python.md
  - glossary.md
  - changelog.md
  - contributing.md

exclude_docs: |
  *.py
  __pycache__/
  /outputs/
  /*.csv

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  icon:
    logo: material/waves
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    primary: blue grey
    accent: blue
extra_css: [assets/manual.css]
extra:
  polyfills: [assets/iframe-worker.js]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

hooks: [docs/tools/reference.py]
plugins:
  - offline
  - search:
      # So that "flood_level" finds task.flood_level.
      separator: '[\s\-,:=\[\]()"`/]+|\.(?!\d)'
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/tools/examples.py]
            docstring_options: {returns_multiple_items: false, returns_named_value: false, warnings: false}
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 100
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
