"""The errors that imuforge raises for failures that it expects."""


class ImuforgeError(Exception):
    """A failure that the user can mend. Its message is one line: the cause, then the remedy."""


class BudgetError(ImuforgeError):
    """No model fits a budget. `flash` and `ram` are the bytes that the smallest model needs."""

    flash: int
    ram: int

    @classmethod
    def of(
        cls, flash_budget: int | None, ram_budget: int | None, flash: int, ram: int, has: str = "one feature"
    ) -> "BudgetError":
        sizes = [("--flash", flash_budget, flash), ("--ram", ram_budget, ram)]
        given = " ".join(f"{flag} {budget}" for flag, budget, _ in sizes if budget)
        enough = " ".join(f"{flag} {max(budget, needed)}" for flag, budget, needed in sizes if budget)
        error = cls(
            f"no model fits {given}: the smallest, with {has}, takes {flash} bytes of flash and {ram} of RAM; "
            f"give at least {enough}"
        )
        error.flash, error.ram = flash, ram
        return error
