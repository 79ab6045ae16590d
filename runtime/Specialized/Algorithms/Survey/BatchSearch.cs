namespace Specialized.Algorithms;

/// <summary>How a <see cref="CaseBatch"/> is searched by <see cref="BranchAndBound{T}"/>.</summary>
/// <param name="Noun">What its subproblems are called, in the plural.</param>
/// <param name="MostExplored">The algorithm's own limit on them.</param>
/// <param name="BytesEach">The size of one.</param>
/// <param name="WorkSpaceBytes">The size of one thread's work space. Fewer threads run if all would not fit.</param>
/// <param name="Order">Which comes next.</param>
internal sealed record BatchSearch(string Noun, long MostExplored, long BytesEach, long WorkSpaceBytes, SearchOrder Order = default)
{
    /// <summary>
    /// Each explorer is one thread's bounder and brancher. It must tell the findings of any leaf that it leaves open.
    /// </summary>
    /// <exception cref="UndecidedException">A limit is reached.</exception>
    public void Run<T, TExplorer>(Problem problem, Findings findings, T root, Func<TExplorer> createExplorer)
        where T : Subproblem
        where TExplorer : IBounder<T>, IBrancher<T>
    {
        var fitting = problem.Budget.ShareBytes / problem.Budget.Reserve(WorkSpaceBytes, $"the bounds of one of its {Noun}");
        IOrder<T> open = Order == SearchOrder.DepthFirst ? new DepthFirst<T>() : new BreadthFirst<T>();
        open.Add(root);
        var search = new BranchAndBound<T>(problem, open, () => Both(createExplorer()))
        {
            IsSettled = () => findings.IsSettled,
            DiveLength = Order == SearchOrder.DepthFirst ? 32 : 1,
            Noun = Noun,
            BytesEach = BytesEach,
        };
        search.Run((int)Math.Min(fitting, problem.Options.Threads), MostExplored);

        static (IBounder<T>, IBrancher<T>) Both(TExplorer explorer) => (explorer, explorer);
    }
}
