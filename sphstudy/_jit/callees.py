"""Compiling the functions that a `borrowing` kernel calls.

numba would optimise each and make machine code of it, and do both again in every caller up the
chain. Here they stay LLVM code until they are linked into the kernel that Python calls. Code
that counts references needs the repeated passes to be rid of that, and keeps them.
"""

from typing import Any

from numba.core import codegen, compiler


class _Library(codegen.JITCodeLibrary):
    """If numba renames these methods they are passed over, and compiling only takes longer."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Pipeline(compiler.Compiler):
    """For the `pipeline_class` of an overload."""

    def compile_extra(self, function: Any) -> Any:
        if self.state.flags.nrt:
            return super().compile_extra(function)
        context = self.state.targetctx
        self.state.library = _Library(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        entry = object().__sizeof__  # Never called: any built-in of its own will do as a key.
        context.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)
