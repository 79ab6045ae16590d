namespace Specialized.Problems;

internal static class NormalForm
{
    /// <summary>A formula's disjunctive normal form, one conjunction at a time: there may be too many to hold.</summary>
    public static IEnumerable<List<Inequality>> Conjunctions(Formula formula, CancellationToken cancellation)
    {
        var open = new Stack<(Link<Inequality>? Chosen, Link<Formula>? Pending)>([(null, new Link<Formula>(formula, null))]);
        while (open.TryPop(out var state))
        {
            cancellation.ThrowIfCancellationRequested();
            var (chosen, pending) = state;
            switch (pending?.Item)
            {
                case Inequality inequality:
                    open.Push((new Link<Inequality>(inequality, chosen), pending.Next));
                    break;
                case Junction { IsAll: true } all:
                    var parts = Enumerable.Reverse(all.Parts);
                    open.Push((chosen, parts.Aggregate(pending.Next, (next, part) => new Link<Formula>(part, next))));
                    break;
                case Junction any:
                    foreach (var part in Enumerable.Reverse(any.Parts))
                    {
                        open.Push((chosen, new Link<Formula>(part, pending.Next)));
                    }

                    break;
                default:
                    var rows = new List<Inequality>();
                    for (; chosen is not null; chosen = chosen.Next)
                    {
                        rows.Add(chosen.Item);
                    }

                    rows.Reverse();
                    yield return rows;
                    break;
            }
        }
    }

    private sealed class Link<T>(T item, Link<T>? next)
    {
        public T Item { get; } = item;

        public Link<T>? Next { get; } = next;
    }
}
