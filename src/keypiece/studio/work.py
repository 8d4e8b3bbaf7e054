"""What the studio holds: the source to cut, this run's results, and which is on show."""

from dataclasses import dataclass, field

from keypiece.model.errors import InputError
from keypiece.model.manual import Manual
from keypiece.present.page import Json
from keypiece.studio import downloads
from keypiece.studio.assembling import found_data
from keypiece.studio.printing import Print
from keypiece.studio.results import Result
from keypiece.studio.steps import problems_data


@dataclass
class Work:
    """It outlives a reload of the page.

    Attributes:
        latest: Whether the "source" or the "result" changed last.
        place: Where the viewer should open, as in an address.
        version: Rises whenever the viewer must be given the page afresh.
        printed: The latest print, and the result that it is of. The fit test is of none.
    """

    source: Json | None = None
    options: Json | None = None
    results: list[Result] = field(default_factory=list)
    current: Result | None = None
    latest: str = "source"
    place: str = ""
    version: int = 0
    printed: tuple[Print, Result | None] | None = None

    @property
    def result(self) -> Result:
        """The result on show."""
        if self.current is None:
            raise InputError("there is no result yet; design or open something")
        return self.current

    @property
    def unsaved(self) -> list[Result]:
        """Those that ending the studio would lose."""
        return [result for result in self.results if result.unsaved]

    def add(self, result: Result, instead_of: Result | None = None) -> None:
        """List a result. It takes the place of one that can be had again by asking."""
        if instead_of and (instead_of.origin or instead_of.shown) and not instead_of.earlier:
            self.results[self.results.index(instead_of)] = result
        else:
            self.results.append(result)

    def show(self, result: Result, place: str = "") -> None:
        """Put a listed result on show, with what it was cut from."""
        self.current, self.latest, self.place = result, "result", place
        self.source, self.options = result.source or self.source, result.options or self.options
        self.version += 1
        if self.printed and self.printed[1] not in (None, result):
            self.printed = None

    def to_json(self) -> Json:
        """As the page takes it."""
        results = [
            {
                "name": it.name,
                "detail": it.detail,
                "unsaved": it.unsaved,
                "shown": it is self.current,
            }
            for it in self.results
        ]
        return {
            "source": self.source,
            "options": self.options,
            "result": self.current and self._shown(self.current),
            "latest": self.latest,
            "results": results,
            "print": self.printed and self.printed[0].data,
        }

    def _shown(self, result: Result) -> Json:
        origin, model = result.origin, result.model
        return {
            "page": result.page,
            "downloads": downloads.offered(result),
            "version": self.version,
            "place": self.place,
            "file": origin and {**origin.offers, "choices": origin.choices},
            "assemblies": result.found and {**found_data(result.found), "shown": result.shown},
            "problems": problems_data(model) if isinstance(model, Manual) else None,
            "edits": len(result.earlier),
        }
