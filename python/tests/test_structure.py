import ast
import graphlib


def test_the_modules_import_each_other_without_a_circle(root):
    """Imports that serve only the type checker count too."""
    imports = {}
    for path in (root / "python" / "cachechain").glob("_[a-z]*.py"):
        nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        imports[path.stem] = {node.module for node in nodes if node.level == 1 and node.module}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("_errors") < order.index("_results") < order.index("_verbs")
