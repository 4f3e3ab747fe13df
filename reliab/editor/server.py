"""The requests of the Language Server Protocol, each passed to the session."""

import logging
import os
import sys
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import quote

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from reliab.editor import completion, messages, navigation, renaming
from reliab.editor.faults import Fault
from reliab.editor.session import Outdated, Session
from reliab.editor.texts import Position, Stretch
from reliab.editor.worker import Crash
from reliab.errors import ReliabError
from reliab.version import VERSION

Handler = Callable[..., Awaitable[Any]]
_REQUESTS: list[tuple[str, Any, Handler]] = []


class _Document(NamedTuple):
    uri: str
    path: str
    version: int
    is_rel: bool


class _Server(LanguageServer):
    """`documents` has the open ones by real path."""

    session: Session

    def __init__(self) -> None:
        # Whole texts are sent, since pygls would count a form feed or U+2028 as a line end when it applies a change.
        super().__init__("reliab", VERSION, types.TextDocumentSyncKind.Full)
        self.documents: dict[str, _Document] = {}
        self.has_shut_down = False

    def path(self, uri: str) -> str:
        """The path of a document. One that is no file yet counts as lying in the workspace."""
        return to_fs_path(uri) or os.path.join(self.workspace.root_path or os.getcwd(), quote(uri, safe="") + ".rel")

    def uri(self, file: str) -> str:
        return self.documents[file].uri if file in self.documents else from_fs_path(file) or file

    def version_of(self, file: str) -> int | None:
        return self.documents[file].version if file in self.documents else None

    def location(self, stretch: Stretch) -> types.Location:
        return types.Location(self.uri(stretch.file), messages.range_of(stretch))

    def publish(self, file: str, faults: list[Fault]) -> None:
        diagnostics = [messages.diagnostic(fault) for fault in faults]
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(uri=self.uri(file), diagnostics=diagnostics, version=self.version_of(file))
        )


def serve() -> int:
    """Serve one editor on standard input and output. The exit code is 0 if it asked to shut down before it left."""
    protocol = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever else is printed goes to the editor's log
    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # it logs each refused request with a traceback
    server = _Server()
    server.feature(types.INITIALIZE)(_initialize)
    server.feature(types.SHUTDOWN)(_shutdown)
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_did_open)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_did_change)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_did_close)
    for method, options, handler in _REQUESTS:
        server.feature(method, options)(handler)
    server.start_io(sys.stdin.buffer, protocol)
    return 0 if server.has_shut_down else 1


def _initialize(ls: _Server, params: types.InitializeParams) -> None:
    paths = [ls.workspace.root_path, *(to_fs_path(folder.uri) for folder in params.workspace_folders or ())]
    encoding = types.PositionEncodingKind(ls.workspace.position_encoding or "utf-16").value
    ls.session = Session(encoding, tuple(dict.fromkeys(filter(None, paths))), ls.publish)


async def _shutdown(ls: _Server, _: None) -> None:
    ls.has_shut_down = True
    await ls.session.close()


def _did_open(ls: _Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    path = ls.path(item.uri)
    is_rel = path.lower().endswith(".rel") or item.language_id in ("rel", "reliab")
    ls.documents[os.path.realpath(path)] = _Document(item.uri, path, item.version, is_rel)
    ls.session.change(path, item.text, is_rel)


def _did_change(ls: _Server, params: types.DidChangeTextDocumentParams) -> None:
    item = params.text_document
    path = ls.path(item.uri)
    file = os.path.realpath(path)
    is_rel = ls.documents[file].is_rel if file in ls.documents else True
    ls.documents[file] = _Document(item.uri, path, item.version, is_rel)
    ls.session.change(path, ls.workspace.get_text_document(item.uri).source, is_rel)


def _did_close(ls: _Server, params: types.DidCloseTextDocumentParams) -> None:
    file = os.path.realpath(ls.path(params.text_document.uri))
    if file in ls.documents:
        ls.publish(file, [])
        ls.session.change(ls.documents.pop(file).path, None, False)


def _request(method: str, options: Any = None) -> Callable[[Handler], Handler]:
    """Declare the handler of a request about an open `.rel` file. It gets that file's real path too."""

    def declare(handler: Handler) -> Handler:
        async def guarded(ls: _Server, params: Any) -> Any:
            file = os.path.realpath(ls.path(params.text_document.uri))
            if file not in ls.documents or not ls.documents[file].is_rel:
                return None
            try:
                return await _up_to_date(ls, file, partial(handler, ls, file, params))
            except Outdated:
                raise JsonRpcException("the text has changed", types.LSPErrorCodes.ContentModified.value) from None
            except (ReliabError, Crash) as error:
                raise JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed.value) from None

        _REQUESTS.append((method, options, guarded))
        return handler

    return declare


async def _up_to_date(ls: _Server, file: str, answer: Callable[[], Awaitable[Any]]) -> Any:
    """The answer to a request about `file`. It is worked out again if another text changes meanwhile."""
    document = ls.documents[file]
    while True:
        snapshot = ls.session.snapshot
        try:
            return await answer()
        except Outdated:
            if ls.session.snapshot is snapshot or ls.documents.get(file) is not document:
                raise


def _position(params: Any) -> Position:
    return Position(params.position.line, params.position.character)


@_request(types.TEXT_DOCUMENT_HOVER)
async def _hover(ls: _Server, file: str, params: types.HoverParams) -> types.Hover | None:
    found = await ls.session.hover(file, _position(params))
    if found is None:
        return None
    stretch, lines = found
    # As plain text, a label cannot bring a link or a picture.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, "\n".join(lines)), messages.range_of(stretch))


@_request(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(ls: _Server, file: str, params: types.DefinitionParams) -> list[types.Location]:
    return [ls.location(stretch) for stretch in await ls.session.definitions(file, _position(params))]


@_request(types.TEXT_DOCUMENT_REFERENCES)
async def _references(ls: _Server, file: str, params: types.ReferenceParams) -> list[types.Location]:
    found = await ls.session.ask(navigation.references, file, _position(params), params.context.include_declaration)
    return [ls.location(stretch) for stretch in found]


@_request(types.TEXT_DOCUMENT_PREPARE_RENAME)
async def _prepare_rename(ls: _Server, file: str, params: types.PrepareRenameParams) -> Any:
    stretch, name = await ls.session.ask(renaming.renameable, file, _position(params))
    return types.PrepareRenamePlaceholder(messages.range_of(stretch), name)


@_request(types.TEXT_DOCUMENT_RENAME)
async def _rename(ls: _Server, file: str, params: types.RenameParams) -> types.WorkspaceEdit:
    edits = await ls.session.rename(file, _position(params), params.new_name)
    by_file: dict[str, list[types.TextEdit]] = {}
    for edit in edits:
        by_file.setdefault(edit.stretch.file, []).append(messages.text_edit(edit))
    workspace = ls.client_capabilities.workspace
    if not (workspace and workspace.workspace_edit and workspace.workspace_edit.document_changes):
        return types.WorkspaceEdit(changes={ls.uri(file): own for file, own in by_file.items()})
    identify = types.OptionalVersionedTextDocumentIdentifier  # the editor refuses edits of another version
    return types.WorkspaceEdit(
        document_changes=[
            types.TextDocumentEdit(identify(uri=ls.uri(file), version=ls.version_of(file)), own)
            for file, own in by_file.items()
        ]
    )


@_request(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", "`"]))
async def _completion(ls: _Server, file: str, params: types.CompletionParams) -> types.CompletionList:
    known = ls.session.checker.known(file)
    return messages.completion_list(*await ls.session.ask(completion.completions, file, _position(params), known))


@_request(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def _outline(ls: _Server, file: str, _: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    return [messages.document_symbol(heading) for heading in await ls.session.ask(navigation.outline, file)]


@_request(types.TEXT_DOCUMENT_FORMATTING)
async def _formatting(ls: _Server, file: str, _: types.DocumentFormattingParams) -> list[types.TextEdit]:
    return [messages.text_edit(edit) for edit in await ls.session.ask(navigation.formatting, file)]
