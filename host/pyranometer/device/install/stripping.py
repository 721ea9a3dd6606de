"""The firmware's source without what only a reader needs, as each block of code costs a day of records."""

import ast
import re

_Documented = ast.Module | ast.ClassDef | ast.FunctionDef


def stripped(source: str) -> str:
    """The same program with no comments, docstrings or annotations, and indented by tabs."""
    text = ast.unparse(ast.fix_missing_locations(_Stripper().visit(ast.parse(source))))
    lines = (
        re.sub(r"^(    )+", lambda indent: "\t" * (len(indent[0]) // 4), line) for line in text.split("\n")
    )
    return "".join(f"{line}\n" for line in lines if line)


class _Stripper(ast.NodeTransformer):
    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if isinstance(node, _Documented) and ast.get_docstring(node) is not None:
            node.body = node.body[1:] or [ast.Pass()]
        if isinstance(node, ast.FunctionDef):
            node.returns = None
        if isinstance(node, ast.arg):
            node.annotation = None
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt:
        return ast.Assign([node.target], node.value) if node.value else ast.Pass()

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)
