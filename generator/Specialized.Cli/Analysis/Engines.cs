using Specialized.Cli.Compilation;

namespace Specialized.Cli;

/// <summary>
/// One network on either engine. It is compiled at most once, on a thread of its own, so that waiting for it can be interrupted.
/// </summary>
internal sealed class Engines(string name, Graph graph)
{
    private readonly Lock _starting = new();
    private Task<Network>? _compilation;
    private Network? _cached;

    public string Name => name;

    public Graph Graph => graph;

    /// <summary>The outputs that the graph leaves out, if any.</summary>
    public BlankOutputs? Blanks { get; init; }

    public Network Loaded => field ??= Network.FromGraph(name, graph);

    /// <summary>The compiled network if there is no need to wait for it.</summary>
    public Network? Ready =>
        _compilation is { IsCompletedSuccessfully: true } done ? done.Result : _cached ??= NetworkCompiler.TryGetCached(name, graph);

    public Task<Network> StartCompiling()
    {
        lock (_starting)
        {
            return _compilation ??= Background.Start(() => NetworkCompiler.Compile(name, graph));
        }
    }

    /// <summary>The compiled network, with all its kernels already machine code.</summary>
    /// <exception cref="OperationCanceledException">The wait was cancelled, or the time passed.</exception>
    public Network Compile(TimeSpan? limit, CancellationToken cancellation)
    {
        var compilation = StartCompiling();
        var milliseconds = limit is { TotalMilliseconds: < int.MaxValue and var total } ? (int)total : Timeout.Infinite;
        return compilation.Wait(milliseconds, cancellation) ? compilation.Result : throw new OperationCanceledException();
    }
}
