using System.Diagnostics;

namespace Specialized.Cli.Tests;

/// <summary>Each test has a network of its own shape, since networks of one shape share a compilation.</summary>
public sealed class EngineTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Workspace _files = new();
    private readonly ProgressDisplay _display = new(new Terminal(TextWriter.Null, TextWriter.Null));

    public void Dispose()
    {
        _files.Dispose();
        _display.Dispose();
    }

    [Fact]
    public void A_slow_analysis_carries_on_compiled_and_the_next_one_starts_compiled()
    {
        var startsCompiled = new List<bool>();
        (double Before, double After) Analyse(Problems.Problem problem)
        {
            startsCompiled.Add(problem.Topology.IsCompiled);
            var propagator = problem.NewPropagator();
            var box = problem.Regions().Single().Box;
            var before = propagator.Tightest(box).Outputs.Upper[0];
            Assert.True(SpinWait.SpinUntil(() => problem.Topology.IsCompiled, Patience));
            return (before, propagator.Tightest(box).Outputs.Upper[0]);
        }

        var query = QueryOf(width: 11, Engine.Auto);
        var (before, after) = query.Analyse(_display, Analyse);
        QueryOf(width: 11, Engine.Auto).Analyse(_display, Analyse);

        Assert.Equal([false, true], startsCompiled);
        Assert.Equal(before, after, 1e-12);
        Assert.True(query.Used!.IsCompiled);
    }

    [Fact]
    public void Work_that_ignores_the_clock_is_left_behind()
    {
        using var never = new ManualResetEventSlim();
        var longAgo = Stopwatch.GetTimestamp() - 10 * Stopwatch.Frequency;

        Assert.Throws<OperationCanceledException>(() => Deadline.Keep(longAgo, TimeSpan.FromSeconds(1), () => never.Wait(Patience)));
        never.Set();
        Assert.Throws<UsageException>(() => Deadline.Keep<int>(longAgo, Patience, () => throw new UsageException("its own")));
    }

    [Fact]
    public async Task The_memory_limit_covers_reading()
    {
        File.WriteAllBytes(_files.PathOf("wide.onnx"), RandomOnnx.Dense(seed: 1, 2, 2200, 2200, 1));
        using var tool = new ToolProcess(_files, "verify", _files.Property("1e9"), "--network", "wide.onnx", "--memory-limit", "40");

        var run = await tool.End();

        Assert.Equal((0, "unknown\n"), (run.Status, run.Out));
        Assert.Contains("the memory limit of 40 MB was reached while the files were being read", run.Error);
    }

    [Fact]
    public void The_time_limit_covers_compiling()
    {
        var result = QueryOf(width: 19, Engine.Compiled, seconds: 0).Verify(new Auto(), _display);

        Assert.Equal((Verdict.Unknown, true), (result.Verdict, result.TimedOut));
    }

    private Query QueryOf(int width, Engine engine, double seconds = 3600)
    {
        var graph = NetworkReader.Read("random.onnx", RandomOnnx.Dense(seed: 1, 2, width, 1), null);
        var settings = new Settings(new VerifyOptions { Timeout = TimeSpan.FromSeconds(seconds) }, engine, PhysicalUnits: false);
        return new Query(new Engines("random.onnx", graph), Property.Load(_files.Property("0")), settings, CancellationToken.None);
    }
}
