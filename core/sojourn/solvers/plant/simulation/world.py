"""The memory of the simulator's kernel: one record that holds a plant and the state of one history.

The classes are never instantiated. They declare a numpy record type, and let mypy check the kernel. With all tables
at fixed places in one record, a kernel function takes a single pointer, which makes it both quick to call and quick to
compile. The tables have room for the largest plant allowed; the system gives memory only to the part that is used.
"""

from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np

from sojourn.model.equipment_checks import (
    MAX_ALL_UNITS,
    MAX_BLOCKS,
    MAX_MEMBERS,
    MAX_STORES,
    MAX_SUBSYSTEMS,
    MAX_TASKS,
    MAX_TEAMS,
)
from sojourn.model.plant_checks import MAX_PARTS, MAX_TASK_ROWS

NONE = -1  # in place of an index
SAME_TIME = 1e-13  # times that differ by less than this share are one instant, reached by different sums
Long = Annotated[int, "64 bits"]  # other integers have 32

# What a unit is doing. From NO_PART on it is failed. COMMON_CAUSE marks the clock of a row's common cause, which is
# kept like one more unit.
ON_DUTY, COMMON_CAUSE, SPARE, IN_SERVICE, NO_PART, DELAYED, QUEUED, IN_REPAIR = range(8)
# Kinds of node, and forms of law.
ROW, SERIES, PARALLEL = range(3)
EXPONENTIAL, WEIBULL, UNIFORM, TABULATED = range(4)
# What stops while the plant's output is 0.
STOPS_NOTHING, STOPS_AGEING, STOPS_REPAIRS_TOO = range(3)
# The books that every plant has. The first four are its statuses, and the last five the CAUSES of lost output.
UP, REDUCED, DOWN, FAILED, LOSS, REDUCED_OUTPUT, FAILURES, NEVER_FAILED, PRESENT_VALUE = range(9)
BY_FAILURE, BY_PLANNED, BY_PARTS, BY_CREW, BY_CAPACITY, FIXED_BOOKS = range(9, 15)
# What an entry of the trace is about.
OF_UNIT, OF_WEAR, OF_TASK, OF_PLANT, OF_BUFFER, OF_IDLING = range(6)

# A tabulated law gives log time against the log of the cumulative hazard, at even steps over this span. Outside it
# lie the first 1e-11 and the last 1e-288 of all lives, for which the table is continued straight.
TABLE_POINTS, TABLE_START, TABLE_END = 1024, -25.0, 6.5
TABLE_STEP = (TABLE_END - TABLE_START) / (TABLE_POINTS - 1)
MAX_TABLES = 2048
# The log of a drawn hazard is read off a table with so many cells, except in the outer ones, where it bends too much.
CELLS, OUTER_CELLS = 2048, 24
MAX_EDGES = 4096
MAX_TRACE = 200_000

_NODES = MAX_SUBSYSTEMS + MAX_BLOCKS + 1
_LINKS = MAX_MEMBERS + _NODES  # the top's members are not counted in MAX_MEMBERS
_UNITS = MAX_ALL_UNITS + MAX_SUBSYSTEMS
_BLAMED = _NODES + MAX_TASKS
_BOOKS = FIXED_BOOKS + MAX_SUBSYSTEMS + MAX_TASKS + 2 * _BLAMED + MAX_STORES + 2 * (MAX_TEAMS + 1) + MAX_EDGES + 1
_LEAVES = 1 << (_UNITS + MAX_STORES + MAX_TASKS + _NODES).bit_length()


class Law:
    form: int
    table: int
    scale: float  # of a uniform law: its high end
    power: float  # Weibull: 1 / shape. Tabulated: the factor on the table's log time. Uniform: its width


class Unit:
    row: int
    state: int
    is_running: bool  # whether its clock is in the agenda
    is_worn: bool
    is_due: bool  # for a service by age
    age: float  # when it last started or stopped running
    since: float  # the running clock then
    fails_at: float  # an age
    work: float  # the repair time that is left
    ready_at: float
    waiting_since: Long  # a cold spare's ticket
    task: int  # while in service
    before: int  # in its team's list
    after: int  # in that list, or in its store's queue
    key: np.uint64  # made from its row's name, so that its random numbers do not depend on the other rows
    life_stream: np.uint64
    repair_stream: np.uint64
    chance_stream: np.uint64


class Row:
    first_unit: int
    units: int
    clocks: int  # its units, and one more if it has a common cause
    needed: int
    wanted: int  # on duty: all units, or in a cold row those for full output
    team: int
    store: int
    first_task: int  # in `row_tasks`
    tasks: int
    wears: bool
    starts_midlife: bool  # its units' first lives are drawn from `first_life`
    share: float
    worn_capacity: float
    start_age: float
    restoration: float
    start_failure: float
    delay: float
    service_age: float  # of its most frequent service; infinite with none
    mending: float  # the chance that a worn unit is mended before it fails
    cost: float  # of one failure
    life: Law  # where units wear: until they do
    worn_life: Law
    common_life: Law
    first_life: Law
    repair: Law
    # Counts of its units, and of the calendar tasks that it is out for.
    on_duty: int
    worn: int
    failed: int
    without_part: int
    queued: int
    in_service: int
    out: int
    may_run: bool  # neither idle nor out


class Node:
    """A row or a block. A plant with tasks has a twin of each, which counts failed and worn units as good."""

    kind: int
    original: int  # itself, or the node whose twin it is
    needed: int
    first_link: int  # to its members
    members: int
    first_holder: int  # in `holder_links`
    holders: int
    buffer: int
    is_cold: bool
    capacity: float
    bypass: float
    all_capacity: float  # of its members: the least in series, the sum in parallel
    level: float
    lacking: int  # how many members are below 1; their links lead its part of `World.lacking`
    places: int  # how many of the places where it stands are not idle
    weight: float  # while blame is handed down
    stop_mark: Long  # equals World.stop_mark if it causes the present stop
    blame_mark: Long  # equals World.blame_mark if blame passes through it
    is_pending: bool
    is_reconsidered: bool


class Link:
    holder: int
    member: int
    place: int  # in `World.lacking`, while the member is below 1
    is_idle: bool


class Buffer:
    node: int
    time: float
    refill: float
    supply: float  # the level without the buffer
    stock: float  # at `since`
    since: float
    flow: float
    holds: bool


class Team:
    size: int
    busy: int
    queued: int
    first: int  # its ready units, in the order in which they get a crew
    last: int


class Store:
    stock: int
    lead_time: float
    first_order: int  # its ring in `deliveries`
    room: int
    on_hand: int
    next_order: int
    orders: int
    waiting: int
    first: int  # the units that wait
    last: int


class Task:
    by_age: bool
    is_whole_plant: bool
    first_row: int  # in `task_rows`
    rows: int
    every: float
    first: float
    duration: float
    restoration: float
    cost: float
    started: int
    is_active: bool


class Book:
    """An integral over time that is brought up to date only when its rate changes. A count has no rate."""

    total: float
    rate: float
    since: float


class Entry:
    time: float
    about: int
    which: int
    value: float


class Agenda:
    """The next event of each slot, in a tournament tree."""

    leaves: int
    keys: Annotated[list[Long], 2 * _LEAVES]
    times: Annotated[list[float], _LEAVES]


class World:
    now: float
    clock: float  # running time, which stands still while the plant is stopped
    lag: float  # now - clock, while it runs
    is_stopped: bool
    output: float
    status: int
    worn: int
    whole_plant_tasks: int
    draining: int
    tickets: Long
    stop_mark: Long
    blame_mark: Long
    repairs_are_restricted: bool
    blame_is_stale: bool
    changed_count: int
    team_to_review: int  # whose crews may have to move, once the event is over
    pending_count: int
    reconsidered_count: int
    blamed_count: int
    bin: int
    trace_count: int
    events: Long
    shift: float  # by which this history's readings are put off

    most_events: Long  # another thread lowers it to cancel
    until_failure: bool
    longest_shift: float  # so that a strictly periodic plant is not always read at the same phase
    trace_room: int
    stops: int
    is_first_come: bool
    least_level: float  # of a row that has its needed units
    discount: float  # 0 unless the present value is asked for
    earning: Annotated[list[float], 4]  # by status
    earning_per_output: Annotated[list[float], 4]

    row_count: int
    unit_count: int
    node_count: int  # without the twins
    has_twins: bool
    link_count: int
    buffer_count: int
    team_count: int
    store_count: int
    task_count: int
    edge_count: int
    book_count: int
    # Where each group of slots starts in the calendar, after the units', and each group of books.
    store_slots: int
    task_slots: int
    buffer_slots: int
    event_books: int  # rows, then tasks
    loss_books: int  # nodes, then tasks
    downtime_books: int
    waiting_books: int
    busy_books: int
    queue_books: int
    bin_books: int

    running: Agenda  # by the running clock: failures, wear and services that fall due
    calendar: Agenda  # by the time: repairs, services, deliveries, tasks and buffers that run dry
    units: Annotated[list[Unit], _UNITS]
    rows: Annotated[list[Row], MAX_SUBSYSTEMS]
    nodes: Annotated[list[Node], 2 * _NODES]
    links: Annotated[list[Link], 2 * _LINKS]
    holder_links: Annotated[list[int], 2 * _LINKS]
    lacking: Annotated[list[int], 2 * _LINKS]
    changed: Annotated[list[int], MAX_SUBSYSTEMS]  # the rows that the event has changed
    pending: Annotated[list[int], 2 * _NODES]
    reconsidered: Annotated[list[int], _NODES]
    buffers: Annotated[list[Buffer], _NODES]
    teams: Annotated[list[Team], MAX_TEAMS + 1]
    stores: Annotated[list[Store], MAX_STORES]
    deliveries: Annotated[list[float], MAX_PARTS + MAX_ALL_UNITS + MAX_STORES]
    tasks: Annotated[list[Task], MAX_TASKS]
    task_rows: Annotated[list[int], MAX_TASK_ROWS]
    row_tasks: Annotated[list[int], MAX_TASK_ROWS]
    books: Annotated[list[Book], _BOOKS]
    blamed: Annotated[list[int], _BOOKS]  # the books that hold the present blame
    edges: Annotated[list[float], MAX_EDGES]  # between the bins of output, ascending
    log_hazards: Annotated[list[float], CELLS + 1]
    tables: Annotated[list[float], MAX_TABLES * TABLE_POINTS]
    trace: Annotated[list[Entry], MAX_TRACE]


_SCALARS = {int: np.int32, float: np.float64, bool: np.bool_, Long: np.int64, np.uint64: np.uint64}


def _record_type(hint: Any) -> np.dtype[Any]:
    if hint in _SCALARS:
        return np.dtype(_SCALARS[hint])
    if get_origin(hint) is Annotated:
        table, length = get_args(hint)
        return np.dtype((_record_type(get_args(table)[0]), (length,)))
    fields = get_type_hints(hint, include_extras=True)
    return np.dtype([(name, _record_type(each)) for name, each in fields.items()], align=True)


WORLD = _record_type(World)
