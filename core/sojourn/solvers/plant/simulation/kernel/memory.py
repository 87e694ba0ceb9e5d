"""Teaches numba to read `w.units[3].age` as plain pointer arithmetic on the record type of ../world.py.

numba's own records work too, but it builds a whole array, with a check for negative indices, at every access to a
table. That doubles the time to compile, and slows the kernel. Nothing here checks an index.
"""

import operator
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from sojourn.solvers.plant.simulation.world import WORLD

_names: dict[np.dtype[Any], str] = {}


class Pointer(types.Type):  # type: ignore[misc]
    """To a record, or to a table of records or numbers."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        self.layout = layout
        super().__init__(_names.setdefault(layout, f"SojournPointer{len(_names)}"))


register_model(Pointer)(models.OpaqueModel)


def _type_of(layout: np.dtype[Any]) -> Any:
    """Integers are stored narrow and worked with wide, so that the kernel knows only one kind."""
    return Pointer(layout) if layout.kind == "V" else types.int64 if layout.kind == "i" else from_dtype(layout)


def _load(context: Any, builder: Any, layout: np.dtype[Any], address: Any) -> Any:
    if layout.kind == "V":
        return address
    stored = from_dtype(layout)
    value = context.unpack_value(builder, stored, builder.bitcast(address, context.get_data_type(stored).as_pointer()))
    return context.cast(builder, value, stored, _type_of(layout))


def _store(context: Any, builder: Any, layout: np.dtype[Any], address: Any, value: Any, given: Any) -> Any:
    stored = from_dtype(layout)
    target = builder.bitcast(address, context.get_data_type(stored).as_pointer())
    context.pack_value(builder, stored, context.cast(builder, value, given, stored), target)
    return context.get_dummy_value()


def _field(context: Any, builder: Any, record: Any, address: Any, name: str) -> tuple[np.dtype[Any], Any]:
    layout, offset = record.layout.fields[name]
    return layout, builder.gep(address, [context.get_constant(types.intp, offset)], inbounds=True)


def _entry(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[np.dtype[Any], Any]:
    layout, index = signature.args[0].layout.base, context.cast(builder, arguments[1], signature.args[1], types.intp)
    offset = builder.mul(index, context.get_constant(types.intp, layout.itemsize))
    return layout, builder.gep(arguments[0], [offset], inbounds=True)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Pointer

    def generic_resolve(self, record: Pointer, name: str) -> Any:
        return _type_of(record.layout[name]) if name in (record.layout.names or ()) else None


@lower_getattr_generic(Pointer)
def _get_field(context: Any, builder: Any, record: Any, address: Any, name: str) -> Any:
    return _load(context, builder, *_field(context, builder, record, address, name))


@lower_setattr_generic(Pointer)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> Any:
    place = _field(context, builder, signature.args[0], arguments[0], name)
    return _store(context, builder, *place, arguments[1], signature.args[1])


@type_callable(operator.getitem)
def _type_of_entry(_context: Any) -> Any:
    return lambda table, index: _type_of(table.layout.base) if isinstance(table, Pointer) else None


@type_callable(operator.setitem)
def _type_of_setting(_context: Any) -> Any:
    return lambda table, index, value: types.none if isinstance(table, Pointer) else None


@lower_builtin(operator.getitem, Pointer, types.Integer)
def _get_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _load(context, builder, *_entry(context, builder, signature, arguments))


@lower_builtin(operator.setitem, Pointer, types.Integer, types.Any)
def _set_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _store(context, builder, *_entry(context, builder, signature, arguments), arguments[2], signature.args[2])


@intrinsic
def world_at(_typing_context: Any, address: Any) -> Any:
    """The world that lies at this address."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return Pointer(WORLD)(types.intp), generate
