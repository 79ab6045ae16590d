namespace Specialized.Problems;

/// <summary>An exact bound: side·x ≤ Value, or &lt; when strict, where the side is +1 for an upper bound and −1 for a lower one.</summary>
internal sealed record Limit(Rational Value, bool IsStrict)
{
    /// <summary>The greatest double that side·x may be.</summary>
    public double Greatest => Value.RoundDown() is var below && IsStrict && below == Value.RoundUp() ? Math.BitDecrement(below) : below;

    /// <summary>The greatest float32 that side·x may be.</summary>
    public float GreatestFloat32
    {
        get
        {
            var greatest = Greatest;
            var near = (float)greatest;
            return near > greatest ? MathF.BitDecrement(near) : near;
        }
    }

    /// <summary>The limit that an inequality over one variable sets.</summary>
    public static Limit Of(Inequality bound)
    {
        var coefficient = bound.Summands[0].Coefficient;
        var magnitude = coefficient.Sign < 0 ? -coefficient : coefficient;
        return new Limit(magnitude == 1 ? -bound.Constant : -bound.Constant / magnitude, bound.IsStrict);
    }

    public bool IsTighterThan(Limit other) => Value < other.Value || (Value == other.Value && IsStrict && !other.IsStrict);

    /// <summary>No number meets both this limit and the one on the other side.</summary>
    public bool Excludes(Limit opposite) => Value == -opposite.Value ? IsStrict || opposite.IsStrict : Value < -opposite.Value;

    public bool LeavesNoFloat32(Limit opposite) => GreatestFloat32 < -opposite.GreatestFloat32;
}

/// <summary>The exact bounds that a formula puts on single inputs.</summary>
internal sealed class InputLimits
{
    private readonly Dictionary<(int Input, int Side), Limit> _limits;

    public InputLimits() => _limits = [];

    public InputLimits(InputLimits other) => (_limits, IsEmpty) = (new(other._limits), other.IsEmpty);

    public bool IsEmpty { get; private set; }

    public Limit? this[int input, int side] => _limits.GetValueOrDefault((input, side));

    /// <summary>Tightens to the least box round the formula that its bounds on single inputs imply.</summary>
    public void Absorb(Formula formula)
    {
        switch (formula)
        {
            case Inequality { IsInputBound: true } bound:
                var (coefficient, variable) = bound.Summands[0];
                Tighten(variable.Index, coefficient.Sign, Limit.Of(bound));
                break;
            case Junction { IsAll: true } all:
                Array.ForEach(all.Parts, Absorb);
                break;
            case Junction any:
                AbsorbHull(any.Parts);
                break;
        }
    }

    public bool Tighten(int input, int side, Limit limit)
    {
        if (this[input, side] is { } known && !limit.IsTighterThan(known))
        {
            return false;
        }

        _limits[(input, side)] = limit;
        IsEmpty |= this[input, -side] is { } opposite && limit.Excludes(opposite);
        return true;
    }

    /// <summary>The first side of an input that has no limit.</summary>
    public (int Input, int Side)? FirstMissing(int inputCount)
    {
        for (var index = 0; index < 2 * inputCount; index++)
        {
            var key = (index / 2, index % 2 * 2 - 1);
            if (!_limits.ContainsKey(key))
            {
                return key;
            }
        }

        return null;
    }

    private void AbsorbHull(Formula[] alternatives)
    {
        Dictionary<(int Input, int Side), Limit>? hull = null;
        foreach (var alternative in alternatives)
        {
            var own = new InputLimits();
            own.Absorb(alternative);
            if (own.IsEmpty)
            {
                continue;
            }

            // Each side keeps the looser limit, or none where either has none.
            hull ??= own._limits;
            foreach (var (side, limit) in hull)
            {
                if (!own._limits.TryGetValue(side, out var other))
                {
                    hull.Remove(side);
                }
                else if (limit.IsTighterThan(other))
                {
                    hull[side] = other;
                }
            }
        }

        IsEmpty |= hull is null;
        foreach (var ((input, side), limit) in hull ?? [])
        {
            Tighten(input, side, limit);
        }
    }
}
