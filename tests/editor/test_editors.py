"""The VS Code extension, against a stand-in for VS Code; and the manual's lines for Neovim, in Neovim."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from reliab.cli.registry import command_parser

from support.common import ROOT
from support.marks import posix_only

EXTENSION = ROOT / "dsl" / "vscode"

DRIVER = """
const Module = require("module"), log = [];
let path = "reliab", changed;
class LanguageClient {
  constructor(id, name, server, options) { Object.assign(this, { server, options }); }
  async start() {
    if (this.server.command === "missing") throw new Error();
    log.push([this.server.command, ...this.server.args], this.options.documentSelector[0].language);
  }
  isRunning() { return true; }
  async stop() { log.push("stop"); }
}
const vscode = {
  window: { showErrorMessage: (message) => log.push(message) },
  workspace: { getConfiguration: () => ({ get: () => path }), onDidChangeConfiguration: (call) => (changed = call) },
};
const load = Module._load, fakes = { vscode, "vscode-languageclient/node": { LanguageClient } };
Module._load = (name, ...rest) => fakes[name] ?? load(name, ...rest);
(async () => {
  const extension = require(process.argv[1]);
  await extension.activate({ subscriptions: [] });
  for (path of ["missing", "/my tools/reliab"]) await changed({ affectsConfiguration: () => true });
  await extension.deactivate();
  console.log(JSON.stringify(log));
})();
"""

SESSION = """
vim.cmd("edit m.rel")
vim.wait(60000, function() return #vim.diagnostic.get(0) == 1 end)
local fault = vim.diagnostic.get(0)[1]
vim.api.nvim_buf_set_text(0, fault.lnum, fault.col, fault.end_lnum, fault.end_col, { "pump" })
vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end)
local function ask(method, more)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 0, character = 7 }, newName = more }
  return select(2, next(vim.lsp.buf_request_sync(0, method, params, 60000))).result
end
local hover
repeat hover = ask("textDocument/hover").contents.value until not hover:find("still loading")
vim.lsp.util.apply_workspace_edit(ask("textDocument/rename", "motor"), "utf-16")
io.stdout:write(vim.fn.json_encode({ hover, vim.api.nvim_buf_get_lines(0, 0, -1, true) }))
"""


def test_the_manifest_fits_the_grammar_and_its_files():
    manifest = json.loads((EXTENSION / "package.json").read_text("utf-8"))
    (language,), (grammar,) = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    original = json.loads((ROOT / "dsl" / grammar["path"]).read_text("utf-8"))  # packing copies it
    assert (grammar["scopeName"], grammar["language"]) == (original["scopeName"], language["id"])
    assert json.loads((EXTENSION / language["configuration"]).read_text("utf-8"))["comments"] == {"lineComment": "#"}
    assert {manifest["main"][2:], language["configuration"][2:], grammar["path"][2:]} <= set(manifest["files"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_the_extension_starts_the_server_that_its_setting_names():
    done = subprocess.run(
        ["node", "-e", DRIVER, EXTENSION / "extension.js"], capture_output=True, timeout=60, check=True
    )
    first, language, _, refusal, second, _, last = json.loads(done.stdout)
    assert (first[:2], language, second[0], last) == (["reliab", "lsp"], "rel", "/my tools/reliab", "stop")
    assert command_parser("lsp").parse_args(first[2:]).stdio
    assert "Set reliab.path" in refusal


@pytest.mark.slow
@posix_only
@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_the_lines_for_neovim(write, tmp_path):
    write("init.lua", re.search(r"```lua\n(.*?)```", (ROOT / "docs" / "editor.md").read_text("utf-8"), re.S)[1])
    write("m.rel", "event pump = 0.25\nevent `😀` = 0.5; gate g = pmup\n")
    os.chmod(write("bin/reliab", f'#!/bin/sh\nexec "{sys.executable}" -m reliab "$@"\n'), 0o755)
    homes = {f"XDG_{kind}_HOME": str(tmp_path / "home") for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    environment = {**os.environ, **homes, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    words = [
        "nvim",
        "--headless",
        "-n",
        "-u",
        "init.lua",
        "-c",
        f"luafile {write('session.lua', SESSION)}",
        "-c",
        "qa!",
    ]
    done = subprocess.run(words, env=environment, capture_output=True, stdin=subprocess.DEVNULL, timeout=200)
    assert json.loads(done.stdout or "null") == [
        "event pump\nP(pump) = 0.25 (no mission time)",
        ["event motor = 0.25", "event `😀` = 0.5; gate g = motor"],
    ], done.stderr
