site_name: mecrs
site_description: Causal graphs from a table of data, with how sure they are
site_dir: target/site
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.tabs]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.snippets:
      check_paths: true
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: [.ci/docstrings.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            merge_init_into_class: true
nav:
  - Start:
      - index.md
      - changelog.md
  - Tutorials:
      - tutorials/survey.md
      - tutorials/treatment.md
      - tutorials/series.md
      - tutorials/uniform.md
  - Guide:
      - From a table:
          - guide/trust.md
          - guide/tables.md
          - guide/learning.md
          - guide/knowledge.md
          - guide/hidden-causes.md
          - guide/time.md
          - guide/effects.md
          - guide/own-graph.md
          - guide/experiments.md
          - guide/pictures.md
          - guide/simulation.md
      - Graphs:
          - guide/graphs.md
          - guide/graph-files.md
          - guide/sampling.md
          - guide/results.md
          - guide/exact.md
      - guide/long-runs.md
  - Reference:
      - reference/index.md
      - reference/learning.md
      - reference/tables.md
      - reference/effects.md
      - reference/graphs.md
      - reference/plots.md
      - reference/sampling.md
      - reference/command-line.md
      - reference/limits.md
  - Internals:
      - internals/architecture.md
      - Learning:
          - internals/posterior.md
          - internals/real-tables.md
          - internals/hidden-causes.md
          - internals/time.md
          - internals/learning-performance.md
          - internals/effects.md
          - internals/experiments.md
      - Uniform draws:
          - internals/method.md
          - internals/paper.md
          - internals/counting.md
          - internals/performance.md
      - File formats:
          - internals/formats.md
          - internals/posterior-file.md
          - internals/trace-file.md
