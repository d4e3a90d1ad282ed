"""Why a sentence scores as it does."""
