namespace Specialized.Algorithms;

/// <summary>Settles one node of a search, or adds its children to the list.</summary>
internal delegate void Expander<TNode>(TNode node, List<TNode> children);

/// <summary>A search of one batch of cases, on <see cref="BranchAndBound{T}"/>.</summary>
internal sealed class TreeSearch<TNode>(Problem problem, Findings findings, Func<Expander<TNode>> createExpander)
{
    public required string Noun { get; init; }

    public required long MostNodes { get; init; }

    public SearchOrder Order { get; init; }

    public long NodeBytes { get; init; } = 64;

    public long WorkSpaceBytes { get; init; } = 1;

    public void Run(TNode root)
    {
        IOrder<Held> order = Order == SearchOrder.DepthFirst ? new DepthFirst<Held>() : new BreadthFirst<Held>();
        order.Add(new Held(root));
        var search = new BranchAndBound<Held>(problem, order, () => new Explorer(createExpander()) is var explorer ? (explorer, explorer) : default)
        {
            IsSettled = () => findings.IsSettled,
            DiveLength = Order == SearchOrder.DepthFirst ? 32 : 1,
            Noun = Noun,
            BytesEach = NodeBytes,
        };
        search.Run((int)Math.Clamp(Budget.MostBytes / WorkSpaceBytes, 1, problem.Options.Threads), MostNodes);
    }

    private sealed record Held(TNode Node) : Subproblem;

    private sealed class Explorer(Expander<TNode> expand) : IBounder<Held>, IBrancher<Held>
    {
        private readonly List<TNode> _children = [];

        public void Bound(ReadOnlySpan<Held> batch, Span<bool> isClosed)
        {
            _children.Clear();
            expand(batch[0].Node, _children);
            isClosed[0] = _children.Count == 0;
        }

        public bool TryBranch(int lane, Held subproblem, List<Held> parts)
        {
            parts.AddRange(_children.Select(child => new Held(child)));
            return true;
        }
    }
}
