"""Seeded members of the paper's model, over the whole sensible range."""

import numpy as np


def draw(count: int, seed: int) -> list[dict[str, float | str]]:
    random = np.random.default_rng(seed)

    def member() -> dict[str, float | str]:
        rate = random.uniform(-0.02, 0.12)
        new_entrant = random.random() < 0.25
        return {
            "design": "underpin" if random.random() < 1 / 3 else "bermudan-underpin",
            "years_to_retirement": random.uniform(0, 50),
            "service": 0.0 if new_entrant else random.uniform(0, 35),
            # Most balances are small, which is where the option is near the money.
            "balance": 0.0 if new_entrant else 30 * random.random() ** 2.5,
            "salary": 1.0,
            "rate": rate,
            "salary_growth": random.uniform(-0.02, 0.08),
            "abo_rate": rate if random.random() < 0.5 else random.uniform(-0.02, 0.12),
            "fund_volatility": random.uniform(0.01, 0.5),
            "accrual_rate": random.uniform(0.005, 0.025),
            "sponsor_contribution_rate": random.uniform(0.03, 0.25),
            "annuity_factor": random.uniform(10, 25),
        }

    return [member() for _ in range(count)]
