"""Writes _verbs.pyi into a built package, with each verb's options spelled out as keywords."""

import ast
import importlib
import sys
from pathlib import Path


def spell_out(function: ast.FunctionDef, flags: dict[str, bool], docstring: str) -> None:
    arguments = function.args
    own = {argument.arg for argument in arguments.args + arguments.kwonlyargs}
    for word, is_flag in flags.items():
        if word not in own:
            arguments.kwonlyargs.append(ast.arg(word, ast.Name("bool | None" if is_flag else "Value")))
            arguments.kw_defaults.append(ast.Constant(None))
    arguments.kwarg = None
    function.decorator_list = []
    function.body = [ast.Expr(ast.Constant(docstring))]


def main() -> None:
    package = Path(sys.argv[1])
    sys.path.insert(0, str(package.parent))
    verbs, options = (importlib.import_module(f"cachechain.{name}") for name in ("_verbs", "_options"))
    stub = ast.parse((package / "_verbs.py").read_text())
    functions = [node for node in stub.body if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")]
    for function in functions:
        flags = {word: option.type == "flag" for word, option in options.keywords_of(function.name).items()}
        spell_out(function, flags, getattr(verbs, function.name).__doc__)
    stub.body = [*(node for node in stub.body if isinstance(node, ast.Import | ast.ImportFrom)), *functions]
    (package / "_verbs.pyi").write_text(ast.unparse(stub) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
