repos:
  - repo: local
    hooks:
      - id: check
        name: ruff, mypy and the import contracts
        entry: python run.py check # with the pinned tools in .venv, as in CI
        language: python # gives every system a command called `python`
        pass_filenames: false
        files: \.(py|toml)$|^constraints\.txt$
