name: Test and build

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo env "PATH=$PATH:/usr/sbin" "LD_LIBRARY_PATH=$LD_LIBRARY_PATH" bash .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: dist/*.tar.gz

  newest-python:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
          check-latest: true
      - run: sudo env "PATH=$PATH" "LD_LIBRARY_PATH=$LD_LIBRARY_PATH" python packaging/run.py test

  windows:
    runs-on: windows-latest
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install nsis --no-progress -y
      - run: python packaging/run.py test
      - run: python packaging/run.py bundle
      - name: Install, issue a ticket, upgrade, and uninstall without losing it
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          $setup = (Get-Item dist\*-setup.exe).FullName
          $folder = "$env:LOCALAPPDATA\Programs\Gaugebook"
          Start-Process $setup /S -Wait
          & $folder\gaugebook.exe self-check
          & $folder\gaugebook.exe tank-car --product p-xylene --volume 9280 --temperature 88.7 --issue --pdf t.pdf
          Start-Process $setup /S -Wait
          & $folder\gaugebook.exe tickets verify t.pdf
          Start-Process $folder\uninstall.exe /S -Wait
          if (-not (Test-Path $env:LOCALAPPDATA\Gaugebook\ledger.sqlite)) { throw "The ledger is gone." }
      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: dist/*-setup.exe
