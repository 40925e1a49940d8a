#!/bin/sh
# Writes the archives again with the released commit. Names of cases, if any are given, limit it to those.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
release=${RELEASE_CHECKOUT:-$(mktemp -d)}
if [ ! -e "$release/.git" ]; then
  git clone --quiet "$here/../../../.." "$release"
  git -C "$release" checkout --quiet 7907fa1
fi
tests=$release/tests/Tailsplit.Actors.Tests

mkdir -p "$release/examples/released"
cp "$here/plug-in/Released.cs" "$release/examples/released"
cp "$release/examples/self-avoiding-walk/Walk.csproj" "$release/examples/released/Released.csproj"
if [ ! -e "$here/plug-in/Released.dll" ]; then
  # Without symbols, the assembly names no folder of this machine.
  dotnet build "$release/examples/released" -c Release -p:DebugType=none -p:RunAnalyzers=false
  cp "$release/examples/released/bin/Released.dll" "$here/plug-in"
fi

cp "$here/Writer.cs" "$here/../../ArchivedCampaign.cs" "$here/../../Figures.cs" "$release/tests/Common/Solved.cs" "$tests"
echo 'await Tailsplit.Actors.Tests.Writer.WriteAsync(args[0], args[1..]);' > "$tests/Program.cs"
dotnet run --project "$tests" -c Release -p:RunAnalyzers=false -- "$here/plug-in/Released.dll" "$@"
mv "$tests"/Campaigns/format-1/*.zip "$here"
