namespace Specialized.Search;

/// <summary>One side of a split rectifier, under the decisions before it. The root of a search is a decision about nothing.</summary>
internal sealed class Decision
{
    public Decision()
    {
    }

    private Decision(Decision earlier, int literal)
    {
        Earlier = earlier;
        Literal = literal;
    }

    /// <summary>2·neuron where it is inactive, and one more where it is active.</summary>
    public int Literal { get; }

    /// <summary>Null for the root.</summary>
    public Decision? Earlier { get; }

    public Decision? Opposite { get; private set; }

    /// <summary>Once it is refuted: some of its own and earlier literals that no unsafe input meets.</summary>
    public int[]? Conflict { get; set; }

    /// <summary>It and all before it, without the root.</summary>
    public IEnumerable<Decision> Path()
    {
        for (var decision = this; decision.Earlier is not null; decision = decision.Earlier)
        {
            yield return decision;
        }
    }

    /// <summary>The decision for a literal, which has its <see cref="Opposite"/>.</summary>
    public Decision Then(int literal)
    {
        var (chosen, opposite) = (new Decision(this, literal), new Decision(this, literal ^ 1));
        (chosen.Opposite, opposite.Opposite) = (opposite, chosen);
        return chosen;
    }
}

/// <summary>
/// What closed subproblems teach, as in a SAT solver. A refutation seldom needs all of a subproblem's splits, and those that it does
/// need rule out every other subproblem that has them. Threads share it.
/// </summary>
internal sealed class Conflicts
{
    private const int MostKept = 4000;

    private readonly Lock _gate = new();
    private readonly Queue<int[]> _kept = new();

    /// <summary>Refutes a decision, and every earlier one that the conflict settles, alone or with that of an opposite.</summary>
    /// <param name="decision">The subproblem.</param>
    /// <param name="conflict">Some of its literals that no unsafe input meets.</param>
    public void Learn(Decision decision, int[] conflict)
    {
        lock (_gate)
        {
            Keep(conflict);
            for (var own = decision; own is not null; own = own.Earlier)
            {
                own.Conflict = conflict;
                if (own.Earlier is null || !conflict.Contains(own.Literal))
                {
                    continue;
                }

                if (own.Opposite!.Conflict is not { } other)
                {
                    return;
                }

                // Resolution: the neuron is on one side or the other.
                conflict = [.. conflict.Union(other).Except([own.Literal, own.Literal ^ 1])];
                Keep(conflict);
            }
        }
    }

    /// <summary>A conflict whose literals all hold; or else one with all but one, whose opposite is therefore implied.</summary>
    /// <param name="holds">By literal.</param>
    public (int[]? Conflict, int Missing) Match(bool[] holds)
    {
        (int[]? Conflict, int Missing) best = (null, -1);
        lock (_gate)
        {
            foreach (var conflict in _kept)
            {
                var (missing, count) = (-1, 0);
                for (var index = 0; index < conflict.Length && count < 2; index++)
                {
                    missing = holds[conflict[index]] ? missing : conflict[index];
                    count += holds[conflict[index]] ? 0 : holds[conflict[index] ^ 1] ? 2 : 1;
                }

                if (count == 0)
                {
                    return (conflict, -1);
                }

                best = count == 1 ? (conflict, missing) : best;
            }
        }

        return best;
    }

    private void Keep(int[] conflict)
    {
        _kept.Enqueue(conflict);
        if (_kept.Count > MostKept)
        {
            _kept.Dequeue();
        }
    }
}
