// Starts `reliab lsp` for .rel files, and starts it again when the setting `reliab.path` changes.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("reliab").get("path") || "reliab";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "rel" }));
  client = new LanguageClient("reliab", "reliab", { command, args: ["lsp", "--stdio"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start "${command} lsp". Set reliab.path to the full path of reliab.`);
  }
}

async function deactivate() {
  const running = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.stop();
  }
}

async function activate(context) {
  let started = start();
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("reliab.path")) {
        started = started.then(deactivate).then(start, start);
      }
      return started;
    }),
  );
  await started;
}

module.exports = { activate, deactivate };
