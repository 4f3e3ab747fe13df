"""`reliab lsp` as a process, with pygls's own client on its standard input and output."""

import asyncio
import os
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient

from reliab.editor.pool import Pool
from reliab.errors import ResourceLimitError
from reliab.watch import tick

from support.marks import posix_only
from support.processes import command
from support.samples import tangle

pytestmark = pytest.mark.slow

PATIENCE = 100  # seconds, after which a test counts as hung


class Editor(LanguageClient):
    def __init__(self):
        super().__init__("test", "1")
        self.versions, self.published = {}, {}
        self.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.update({params.uri: params})
        )

    def document(self, name):
        return types.TextDocumentIdentifier(name if ":" in name else Path(name).resolve().as_uri())

    def type(self, name, text):
        uri = self.document(name).uri
        version = self.versions[uri] = self.versions.get(uri, 0) + 1
        if version == 1:
            self.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "rel", 1, text)))
        else:
            identifier = types.VersionedTextDocumentIdentifier(version=version, uri=uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.text_document_did_change(types.DidChangeTextDocumentParams(identifier, [change]))

    def close(self, name):
        del self.versions[self.document(name).uri]
        self.text_document_did_close(types.DidCloseTextDocumentParams(self.document(name)))

    async def faults(self, name, count):
        """The faults of a file's present version, once there are `count`."""
        uri = self.document(name).uri
        while not (last := self.published.get(uri)) or (last.version, len(last.diagnostics)) != (
            self.versions.get(uri),
            count,
        ):
            await asyncio.sleep(0.01)
        return last.diagnostics

    def at(self, name, line, character):
        return {"text_document": self.document(name), "position": types.Position(line, character)}

    async def hover(self, *place):
        while True:
            text = (await self.text_document_hover_async(types.HoverParams(**self.at(*place)))).contents.value
            if "still loading" not in text:
                return text

    def outline(self, name):
        return self.text_document_document_symbol_async(types.DocumentSymbolParams(self.document(name)))


@asynccontextmanager
async def editor(**capabilities):
    client = Editor()
    await client.start_io(sys.executable, "-m", "reliab", "lsp", "--stdio")
    try:
        async with asyncio.timeout(PATIENCE):
            await client.initialize_async(types.InitializeParams(types.ClientCapabilities(**capabilities)))
            client.initialized(types.InitializedParams())
            yield client
            await client.shutdown_async(None)
            client.exit(None)
            await client.stop()
            assert (client._server.returncode, await client._server.stderr.read()) == (
                0,
                b"",
            )  # its workers are gone too
    finally:
        if client._server.returncode is None:
            client._server.kill()


def test_a_whole_session(write):
    main, part = write("my models/é m.rel", ""), write("my models/part.rel", "event pump = 0.5")
    write("my models/t.csv", "name,probability\nvalve,0.5\n")
    text = (
        'include "part.rel"; data "t.csv"; mission 2 days\r\nevent `😀` = 0.5; gate top = pump and valve "No flow"\r\n'
    )

    async def session():
        edits = types.WorkspaceClientCapabilities(
            workspace_edit=types.WorkspaceEditClientCapabilities(document_changes=True)
        )
        async with editor(workspace=edits) as client:
            client.type(main, text.replace("pump", "pmup"))
            (fault,) = await client.faults(main, 1)
            assert (str(fault.range), fault.message) == ("1:29-1:33", "`pmup` is not defined; did you mean `pump`?")
            client.type(main, text)
            await client.faults(main, 0)
            assert await client.hover(main, 1, 24) == "gate top\nNo flow\nP(top) = 0.25 at 48 h (2 days)"

            # An unsaved include counts, and has no faults for what only its includer defines.
            waiting = client.text_document_hover_async(types.HoverParams(**client.at(main, 1, 24)))
            client.type(part, "event pump = 0.25\ngate both = pump and top")
            assert "P(top)" in (await waiting).contents.value  # an edit of another file does not fail it
            assert "P(top) = 0.125" in await client.hover(main, 1, 24)
            await client.faults(part, 0)
            (place,) = await client.text_document_definition_async(types.DefinitionParams(**client.at(main, 1, 30)))
            assert (place.uri, str(place.range)) == (client.document(part).uri, "0:6-0:10")
            uses = types.ReferenceParams(context=types.ReferenceContext(False), **client.at(part, 0, 6))
            assert len(await client.text_document_references_async(uses)) == 2
            offer = await client.text_document_completion_async(types.CompletionParams(**client.at(main, 1, 40)))
            assert "valve" in [item.label for item in offer.items]
            assert [each.name for each in await client.outline(main)] == ["😀", "top"]
            style = types.DocumentFormattingParams(client.document(main), types.FormattingOptions(2, True))
            assert await client.text_document_formatting_async(style) == ()

            prepared = await client.text_document_prepare_rename_async(
                types.PrepareRenameParams(**client.at(part, 0, 6))
            )
            assert prepared.placeholder == "pump"
            edit = await client.text_document_rename_async(types.RenameParams(new_name="p", **client.at(part, 0, 6)))
            assert sorted((each.text_document.version, len(each.edits)) for each in edit.document_changes) == [
                (1, 2),
                (2, 1),
            ]
            with pytest.raises(JsonRpcException, match="`top` already has a meaning"):
                await client.text_document_rename_async(types.RenameParams(new_name="top", **client.at(part, 0, 6)))

            # A table that changes on disk is seen, and so is its repair.
            table = write("my models/t.csv", "name,probability\nvalve,7\n")
            assert (await client.faults(main, 1))[0].message.startswith("t.csv:2: ")
            await client.faults(table, 1)
            assert "P(" not in await client.hover(main, 1, 24)
            write(table, "name,probability\nvalve,0.1\n")
            await client.faults(table, 0)
            client.close(main)
            assert "`top` is not defined" in (await client.faults(part, 1))[0].message

            client.type("untitled:Untitled-1", "event a = exponential(1)")
            assert (await client.faults("untitled:Untitled-1", 1))[0].severity == types.DiagnosticSeverity.Warning

    asyncio.run(session())


def test_a_hard_model_blocks_nothing_and_gives_no_stale_number():
    hard, last = tangle(200), 200

    async def session():
        async with editor(general=types.GeneralClientCapabilities(position_encodings=["utf-8"])) as client:
            client.type("hard.rel", hard)
            assert "Not solved within" in await client.hover("hard.rel", last, 6)
            waiting = asyncio.ensure_future(client.hover("hard.rel", last, 6))
            await asyncio.sleep(0)
            client.type("hard.rel", "\n" * last + "gate top = é or x; event é = 0.5")
            with pytest.raises(JsonRpcException, match="the text has changed"):
                await waiting
            assert str((await client.faults("hard.rel", 1))[0].range) == f"{last}:17-{last}:18"
            client.type("hard.rel", "\n" * last + "gate top = not e; event e = 0.25")
            assert "P(top) = 0.75" in await client.hover("hard.rel", last, 6)

    asyncio.run(session())


def test_the_end_of_input_ends_it_with_nothing_printed():
    done = command("lsp", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")


def test_other_commands_do_not_import_it():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "reliab", "--help"], capture_output=True)
    assert b"numpy" in done.stderr
    assert not any(name in done.stderr for name in (b"pygls", b"lsprotocol", b"reliab.editor"))


@posix_only
def test_a_worker_is_killed_only_if_it_does_not_stop():
    async def session():
        pool = Pool(1)
        try:
            first = await pool.run(PATIENCE, os.getpid)
            with pytest.raises(ResourceLimitError, match="ran out while"):
                await pool.run(-1e-9, tick)
            with pytest.raises(ResourceLimitError, match="memory"):
                await pool.run(PATIENCE, bytearray, 8 * 10**9)
            assert await pool.run(PATIENCE, os.write, 1, b"noise\n") == 6
            assert await pool.run(PATIENCE, os.getpid) == first

            deaf = asyncio.ensure_future(pool.run(1000, time.sleep, 1000))
            assert await asyncio.wait([deaf], timeout=0.05) == (set(), {deaf})
            deaf.cancel()
            assert await pool.run(PATIENCE, os.getpid) != first
            with pytest.raises(ResourceLimitError, match="time limit"):
                await pool.run(0.01, time.sleep, 1000)
        finally:
            await pool.close()

    asyncio.run(asyncio.wait_for(session(), PATIENCE))
