# `make docs` builds the manual into build/site. Any warning fails the build.
site_name: garage_fleet
site_dir: build/site
strict: true
use_directory_urls: false  # The site then also works when it is opened from the disk.

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.superfences:
      # The browser fetches Mermaid from the internet. Offline, it shows a diagram's source.
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - how-to/simulate.md
      - how-to/launch.md
      - how-to/gazebo.md
      - how-to/real-robots.md
      - how-to/operate-and-recover.md
      - how-to/write-a-planner.md
  - Reference:
      - reference/limits.md
      - Interfaces:
          - reference/garage-file.md
          - reference/interfaces.md
          - reference/python-api.md
          - reference/console.md
          - reference/doctor.md
      - Design:
          - reference/architecture.md
          - reference/ports.md
          - reference/estimates.md
          - reference/failures.md
          - reference/journals.md
      - Robots:
          - reference/error-budget.md
          - reference/bases.md
          - reference/simulation.md
      - Planning:
          - reference/planners.md
          - reference/wave.md
          - reference/ilp.md
          - reference/shuffles.md
      - Evidence:
          - reference/benchmarks.md
          - reference/paper.md
          - reference/fault-tests.md
          - reference/model-check.md
  - contributing.md
