; Installs for one user, with no administrator. bundle.py defines VERSION, BUNDLE, ICON and OUT.
; The ledger is in %LOCALAPPDATA%\Gaugebook, which nothing here touches.
Unicode true
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor lzma
Name "Gaugebook"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Gaugebook"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Gaugebook"
VIAddVersionKey FileDescription "Gaugebook installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Gaugebook"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\gaugebook-window.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your tickets, settings and backups stay."
!include MUI2.nsh
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Only the program's own files, by name. Windows will not delete a program that is running.
!macro RemoveProgram
  retry:
  ClearErrors
  Delete "$INSTDIR\gaugebook-window.exe"
  Delete "$INSTDIR\gaugebook.exe"
  IfErrors 0 closed
  MessageBox MB_RETRYCANCEL "Close Gaugebook first." /SD IDCANCEL IDRETRY retry
  Abort
  closed:
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Gaugebook.lnk" "$INSTDIR\gaugebook-window.exe"
  CreateShortcut "$DESKTOP\Gaugebook.lnk" "$INSTDIR\gaugebook-window.exe"
  WriteRegStr HKCU "${KEY}" DisplayName "Gaugebook"
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "$INSTDIR\gaugebook-window.exe"
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$SMPROGRAMS\Gaugebook.lnk"
  Delete "$DESKTOP\Gaugebook.lnk"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${KEY}"
SectionEnd
