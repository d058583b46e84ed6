site_name: sheetwave
site_dir: build/site
use_directory_urls: false
theme:
  font: false
  features: [content.code.copy]
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.snippets: {check_paths: true}
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [solver]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Gallery: gallery.md
  - Notebook: notebook.md
  - Study file: study.md
  - Materials: materials.md
  - Commands: commands.md
  - Optimising: design.md
  - Result: result.md
  - Python functions: api.md
  - Cluster: cluster.md
  - Accuracy: accuracy.md
  - Theory: theory.md
  - Validation: validation.md
  - Performance: performance.md
  - Architecture: architecture.md
