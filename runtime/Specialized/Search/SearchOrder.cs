namespace Specialized;

/// <summary>The order in which a search takes its open subproblems.</summary>
public enum SearchOrder
{
    /// <summary>The newest first, which needs little memory.</summary>
    DepthFirst,

    /// <summary>The oldest first, which samples the whole input set early.</summary>
    BreadthFirst,
}
