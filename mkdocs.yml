site_name: residnet
site_description: Which stocks still move together once the market's common factors are removed
strict: true

nav:
  - Start: index.md
  - Each morning:
      - The briefing: briefing.md
      - Scheduling: scheduling.md
      - Configuration: configuration.md
      - Output files: outputs.md
  - The report:
      - Reading it: report.md
      - What changed: changes.md
      - Portfolio risk: risk.md
  - The notebook:
      - From a window to a finding: notebook.md
      - Functions: api/index.md
      - Network: api/network.md
      - Other results: api/results.md
  - Your data:
      - Price files: price-files.md
      - Returns: returns.md
      - Holdings: holdings.md
  - Method and validation:
      - Method: method.md
      - Validation: validation.md
      - Risk validation: risk-validation.md
      - Performance: performance.md
      - Development: development.md
not_in_nav: /repository/
exclude_docs: |
  /site/*.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# No web font and no repository address: either would make the pages call another host.
theme:
  name: material
  font: false
  palette: { primary: white, accent: blue }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra:
  generator: false
  polyfills: [site/iframe-worker.js]
extra_css: [site/site.css]

hooks: [docs/site/hooks.py]
plugins:
  - search:
      separator: '[\s\-_.,:()]+'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 84
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      # As GitHub makes them, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }
