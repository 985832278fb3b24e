"""Named tuples as kernels see them: the address of their fields.

Numba passes a tuple by value, as seven arguments for each array in it. With hundreds of arguments
to each call, most of the compiling would go into passing them on.
"""

from functools import reduce
from hashlib import sha256
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)


class Reference(types.Type):
    """The type of a named tuple that Python has handed in. A kernel can only read its fields."""

    def __init__(self, named: Any) -> None:
        self.fields = dict(zip(named.fields, map(by_reference, named.types), strict=True))
        self._named = named
        # Short, as it becomes a part of the name of each function in LLVM's code.
        digest = sha256(str(named).encode()).hexdigest()[:12]
        super().__init__(f"{named.instance_class.__name__}_{digest}")

    @property
    def key(self) -> Any:
        return self._named


def by_reference(kind: Any) -> Any:
    return Reference(kind) if isinstance(kind, BaseNamedTuple) else kind


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        fields = [manager[field].get_value_type() for field in kind.fields.values()]
        super().__init__(manager, kind, ir.LiteralStructType(fields).as_pointer())

    def from_argument(self, builder: Any, address: Any) -> Any:
        """Tells LLVM that any field may be read at any time, so that reads can leave loops."""
        if isinstance(address, ir.Argument):
            size = cpu_target.target_context.get_abi_sizeof(self.be_type.pointee)
            address.attributes.dereferenceable, address.attributes.align = size, 8
            address.add_attribute("noalias")
        return address


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, list(kind.fields).index(name)))
    # The fields are written once, by the wrapper for Python, which is never optimised.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, given: Any, unboxer: Any) -> Any:
    builder = unboxer.builder
    address = cgutils.alloca_once(builder, unboxer.context.get_value_type(kind).pointee)
    fields = [
        unboxer.unbox(field, unboxer.pyapi.tuple_getitem(given, index))
        for index, field in enumerate(kind.fields.values())
    ]
    for index, field in enumerate(fields):
        builder.store(field.value, cgutils.gep_inbounds(builder, address, 0, index))

    def release() -> None:
        for field in fields:
            if field.cleanup:
                field.cleanup()

    has_failed = reduce(builder.or_, (field.is_error for field in fields), cgutils.false_bit)
    return NativeValue(address, has_failed, release)
