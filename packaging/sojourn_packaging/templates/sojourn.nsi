Target amd64-unicode
Name "Sojourn"
OutFile "@INSTALLER@"
BrandingText "Sojourn @VERSION@"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor zlib ; LZMA takes minutes to pack, and the size does not call for it
SetCompress @COMPRESS@
ShowInstDetails nevershow
ShowUninstDetails nevershow

!include LogicLib.nsh
!include MUI2.nsh
!include WinMessages.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Sojourn"
InstallDir "$LOCALAPPDATA\Programs\Sojourn"
InstallDirRegKey HKCU "${KEY}" "InstallLocation"

VIProductVersion "@NUMBERS@"
VIAddVersionKey "ProductName" "Sojourn"
VIAddVersionKey "FileDescription" "Sojourn installer"
VIAddVersionKey "FileVersion" "@VERSION@"
VIAddVersionKey "LegalCopyright" ""

!define MUI_ICON "sojourn.ico"
!define MUI_UNICON "sojourn.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "panel.bmp"
!define MUI_UNWELCOMEFINISHPAGE_BITMAP "panel.bmp"

!define MUI_DIRECTORYPAGE_TEXT_TOP "Sojourn @VERSION@ will be installed in this folder, for you only. It needs no \
  administrator.$\n$\nIt replaces any version that you have. Your projects and settings stay."
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE LeaveFolderPage
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "Sojourn is installed"
!define MUI_FINISHPAGE_TEXT "You will find it in the Start menu.$\r$\n$\r$\nThe sojourn command works in terminals \
  that you open from now on."
!define MUI_FINISHPAGE_RUN "$INSTDIR\Sojourn.exe"
!insertmacro MUI_PAGE_FINISH

!define MUI_UNCONFIRMPAGE_TEXT_TOP "Sojourn will be removed from this folder. Your projects and settings stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!define MUI_FINISHPAGE_TITLE "Sojourn is removed"
!define MUI_FINISHPAGE_TEXT "Your projects and settings are where you left them."
!insertmacro MUI_UNPAGE_FINISH
!insertmacro MUI_LANGUAGE "English"

; One line for each step, in place of thousands of file names.
!macro Status TEXT
  SetDetailsPrint textonly
  DetailPrint "${TEXT}"
  SetDetailsPrint none
!macroend

!macro Fail TEXT
  SetDetailsPrint textonly
  SetErrorLevel 2
  Abort "${TEXT}"
!macroend

; Sets the error flag if the chosen folder takes no files.
Function TryFolder
  ClearErrors
  CreateDirectory "$INSTDIR"
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    SetErrors ; testing the flag cleared it
  ${Else}
    Delete $0
  ${EndIf}
FunctionEnd

Function LeaveFolderPage
  Call TryFolder
  ${If} ${Errors}
    MessageBox MB_ICONEXCLAMATION "You cannot write to $INSTDIR. Choose another folder."
    Abort
  ${EndIf}
FunctionEnd

; Windows refuses to open a running program for writing. Stopping here keeps the installed version whole.
!macro RequireClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Sojourn is running. Save your work and close it." /SD IDCANCEL IDRETRY`
      !insertmacro Fail "Sojourn is still running."
    ${EndIf}
  ${Loop}
!macroend

!macro EditPath ACTION
  ClearErrors
  ExecWait '"$INSTDIR\runtime\pythonw.exe" -B "$INSTDIR\runtime\user_path.py" ${ACTION} "$INSTDIR\bin"'
  ${If} ${Errors}
    MessageBox MB_ICONEXCLAMATION "Your PATH could not be changed to ${ACTION} $INSTDIR\bin." /SD IDOK
  ${EndIf}
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Section
  !insertmacro Status "Preparing"
  Call TryFolder ; before the installed version is given up
  ${If} ${Errors}
    !insertmacro Fail "Sojourn could not be written to $INSTDIR."
  ${EndIf}

  ; Only the old version's uninstaller knows which files are the old version's.
  ReadRegStr $1 HKCU "${KEY}" "InstallLocation"
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\Uninstall.exe"
    !insertmacro RequireClosed "$1\Sojourn.exe"
    !insertmacro RequireClosed "$1\bin\sojourn.exe"
    !insertmacro Status "Removing the installed version"
    ClearErrors
    ExecWait '"$1\Uninstall.exe" /S _?=$1'
    ${If} ${Errors}
      !insertmacro Fail "The installed version could not be removed."
    ${EndIf}
    Delete "$1\Uninstall.exe"
    RMDir "$1"
  ${EndIf}

  !insertmacro Status "Copying files"
  ClearErrors
  SetOutPath "$INSTDIR"
  File /r "@PROGRAM@/*"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  ${If} ${Errors}
    !insertmacro Fail "Sojourn could not be written to $INSTDIR."
  ${EndIf}

  WriteRegStr HKCU "${KEY}" "DisplayName" "Sojourn"
  WriteRegStr HKCU "${KEY}" "DisplayVersion" "@VERSION@"
  WriteRegStr HKCU "${KEY}" "DisplayIcon" "$INSTDIR\Sojourn.exe"
  WriteRegStr HKCU "${KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${KEY}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${KEY}" "QuietUninstallString" '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" "EstimatedSize" @KIBIBYTES@
  WriteRegDWORD HKCU "${KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${KEY}" "NoRepair" 1

  !insertmacro Status "Adding Sojourn to the Start menu and your PATH"
  SetOutPath "$DOCUMENTS" ; the shortcut's working folder, where file dialogs start
  CreateShortcut "$SMPROGRAMS\Sojourn.lnk" "$INSTDIR\Sojourn.exe"
  !insertmacro EditPath add
  SetErrorLevel 0
SectionEnd

Section "Uninstall"
  !insertmacro Status "Removing Sojourn"
  !insertmacro RequireClosed "$INSTDIR\Sojourn.exe"
  !insertmacro RequireClosed "$INSTDIR\bin\sojourn.exe"
  !insertmacro EditPath remove
  Delete "$SMPROGRAMS\Sojourn.lnk"
  DeleteRegKey HKCU "${KEY}"
  SetOutPath "$TEMP"
  ; File by file, so that a project saved among them stays.
@REMOVALS@
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  SetErrorLevel 0
SectionEnd
