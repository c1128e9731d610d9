"""Lark's LALR parser for the grammar, driven one token at a time."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, cast

import lark
from lark.lexer import Lexer
from lark.parsers.lalr_analysis import Shift

from loadlang.dsl.parsing.tokens import Token

# Children are trees, tokens, and None for an optional part that is absent.
Tree: TypeAlias = lark.Tree[Any]


class _NoLexer(Lexer):
    """Tokens are fed by hand, so Lark need not compile a lexer."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, lexer_state: object, parser_state: object) -> Iterator[lark.Token]:
        return iter(())


@cache
def _lark() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(
        grammar, parser="lalr", lexer=_NoLexer, start=["file", "value"], keep_all_tokens=True
    )


@cache
def terminals() -> dict[str, str]:
    """The grammar's terminal for each keyword and symbol."""
    return {terminal.pattern.value: terminal.name for terminal in _lark().terminals}


class Automaton:
    """One parse in progress, of a "file" or a "value"."""

    def __init__(self, start: str) -> None:
        self._state = _lark().parse_interactive("", start).parser_state
        self._actions = self._state.parse_conf.states

    def accepts(self, terminal: str) -> bool:
        """Whether `terminal` may come next.

        LALR merges states, so a row of its table promises too much: try the reductions too.
        """
        stack = self._state.state_stack.copy()
        while entry := self._actions[stack[-1]].get(terminal):
            action, rule = entry
            if action is Shift:
                return True
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(self._actions[stack[-1]][rule.origin.name][1])
        return False

    def feed(self, token: Token) -> None:
        self._state.feed_token(cast(lark.Token, token))

    def abandon_statement(self) -> None:
        """Forget the innermost unfinished statement, and put a `BROKEN` in its place."""
        while not self.accepts("BROKEN"):
            self._state.state_stack.pop()
            self._state.value_stack.pop()
        self.feed(Token("BROKEN", "", 0, 0))

    def finish(self) -> Tree:
        return cast(Tree, self._state.feed_token(lark.Token("$END", ""), is_end=True))
