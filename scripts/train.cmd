@echo off
rem scripts/train for cmd.exe and PowerShell. Python's own installer brings the launcher py; conda does not.
setlocal
set launcher=python
if exist "%SystemRoot%\py.exe" set launcher=py
if exist "%LocalAppData%\Programs\Python\Launcher\py.exe" set launcher=py
if defined PYTHON set launcher="%PYTHON%"
%launcher% "%~dp0run.py" train %*
exit /b %errorlevel%
