"""The server as an editor meets it: a process of its own, and pygls's client on its stdio."""

import asyncio
import sys

import pytest

pytest.importorskip("pygls")

from lsprotocol import types
from pygls.lsp.client import LanguageClient

PATIENCE = 120  # seconds; only a server that hangs takes this long

MODEL = """\
use "lib.load"
stage s {
  binary x[i in items]
  maximize sum(x[i] for i in items if i.id != "😀😀") * capacity
}
"""
CAPACITY = types.Range(types.Position(3, 56), types.Position(3, 64))  # an emoji is two units


class Editor:
    def __init__(self, runner, folder):
        self.folder, self.client = folder, LanguageClient("test", "1")
        self.wait = lambda work: runner.run(asyncio.wait_for(work, PATIENCE))
        self.published, self.version = asyncio.Queue(), 1
        self.document = types.TextDocumentIdentifier((folder / "my model.load").as_uri())

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def collect(params):
            self.published.put_nowait(params.diagnostics)

    def ask(self, method, params):
        async def request():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(request())

    def tell(self, method, params):
        """Notify the server, and return the diagnostics that it publishes in reply."""

        async def notify():
            self.client.protocol.notify(method, params)
            return await self.published.get()

        return self.wait(notify())

    def type(self, text):
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(self.version, self.document.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        params = types.DidChangeTextDocumentParams(document, [change])
        return self.tell(types.TEXT_DOCUMENT_DID_CHANGE, params)


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workspace")
    (folder / "lib.load").write_text("table items(id: key, weight: mass)\nparam capacity = 9 lb\n")
    with asyncio.Runner() as runner:
        editor = Editor(runner, folder)
        editor.wait(editor.client.start_io(sys.executable, "-m", "loadlang.cli", "lsp"))
        editor.ask(types.INITIALIZE, types.InitializeParams(types.ClientCapabilities()))
        opened = types.TextDocumentItem(editor.document.uri, "loadlang", 1, MODEL)
        assert not editor.tell(
            types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(opened)
        )
        yield editor
        editor.ask(types.SHUTDOWN, None)
        editor.client.exit(None)
        editor.wait(editor.client.stop())


def test_diagnostics_come_and_go_while_typing(editor):
    (found,) = editor.type(MODEL.replace("capacity", "capasity"))
    assert (found.code, found.range) == ("E0201", CAPACITY)
    assert "did you mean `capacity`?" in found.message
    assert not editor.type(MODEL)


def test_an_error_in_a_used_file_leads_there_and_goes_when_that_is_saved(editor):
    used = editor.folder / "draft.load"
    used.write_text("\nparam p = 1;")
    (found,) = editor.type('use "draft.load"')
    location = found.related_information[0].location
    assert (location.uri, location.range.start) == (used.as_uri(), types.Position(1, 11))
    used.write_text("param p = 1")
    saved = types.DidSaveTextDocumentParams(types.TextDocumentIdentifier(used.as_uri()))
    assert not editor.tell(types.TEXT_DOCUMENT_DID_SAVE, saved)


def test_hover_gives_type_and_unit(editor):
    editor.type(MODEL)
    hover = editor.ask(types.TEXT_DOCUMENT_HOVER, types.HoverParams(editor.document, CAPACITY.end))
    assert (hover.contents.value, hover.range) == ("`param capacity`: a mass, in lb", CAPACITY)
    nowhere = types.HoverParams(editor.document, types.Position(99, 0))
    assert editor.ask(types.TEXT_DOCUMENT_HOVER, nowhere) is None


def test_definition_crosses_use(editor):
    editor.type(MODEL)
    params = types.DefinitionParams(editor.document, CAPACITY.start)
    location = editor.ask(types.TEXT_DOCUMENT_DEFINITION, params)
    assert location.uri == (editor.folder / "lib.load").as_uri()
    assert location.range.start == types.Position(1, 6)


def test_completion_in_an_unfinished_statement(editor):
    editor.type(MODEL.replace('id != "😀😀") * capacity', ""))
    params = types.CompletionParams(editor.document, types.Position(3, 40))
    items = editor.ask(types.TEXT_DOCUMENT_COMPLETION, params)
    assert {item.label: item.detail for item in items} == {"id": "a key", "weight": "a mass, in lb"}


def test_formatting_replaces_the_whole_text_unless_it_is_broken(editor):
    params = types.DocumentFormattingParams(editor.document, types.FormattingOptions(4, True))
    editor.type('param a=1\nparam b="😀"')
    (edit,) = editor.ask(types.TEXT_DOCUMENT_FORMATTING, params)
    assert edit.new_text == 'param a = 1\nparam b = "😀"\n'
    assert edit.range == types.Range(types.Position(0, 0), types.Position(1, 12))
    editor.type("param a=")
    assert not editor.ask(types.TEXT_DOCUMENT_FORMATTING, params)
