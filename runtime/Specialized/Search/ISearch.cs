namespace Specialized.Search;

/// <summary>A search of one region that can be run in turns with others.</summary>
internal interface ISearch
{
    SearchProgress Progress { get; }

    /// <summary>Does about so many multiply-adds' worth of work. Null while it can go on; Unknown once it cannot.</summary>
    Result? Advance(double effort, int threads);
}
