using System.Diagnostics;
using System.Runtime;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;

namespace Specialized.Cli.Benchmarking;

/// <summary>Times workloads with BenchmarkDotNet, in this process so that they can be made from any file.</summary>
public class Measurement
{
    // Tiered compilation is taken to be done once the JIT has been idle this long. Its queue can hold seconds of Roslyn's methods.
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(0.3);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    // BenchmarkDotNet makes the instances, so what they measure can reach them only this way.
    private static readonly Lock OneRun = new();
    private static Action<string> _say = _ => { };
    private static Workload[] _workloads = [];
    private static long[] _bytes = [];
    private Action _call = () => { };

    public static IEnumerable<int> Indices => Enumerable.Range(0, _workloads.Length);

    [ParamsSource(nameof(Indices))]
    public int Index { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        var workload = _workloads[Index];
        _say($"[{Index + 1}/{_workloads.Length}] {workload}");
        try
        {
            _call = workload.Prepare();
            RunUntilOptimised();

            // This thread's count is exact; BenchmarkDotNet's own takes in the other threads of the process.
            var before = GC.GetAllocatedBytesForCurrentThread();
            _call();
            _bytes[Index] = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        catch (Exception error)
        {
            _say($"  failed: {error.Message}");
            throw;
        }
    }

    [GlobalCleanup]
    public void Release() => (_call.Target as IDisposable)?.Dispose();

    [Benchmark]
    public void Call() => _call();

    /// <summary>The timings of the workloads that ran to the end.</summary>
    internal static List<Timing> Run(Workload[] workloads, bool precise, Action<string> say)
    {
        var artifacts = Directory.CreateTempSubdirectory("specialized-bench");
        try
        {
            lock (OneRun)
            {
                _say = say;
                return Run(workloads, precise, artifacts.FullName);
            }
        }
        finally
        {
            artifacts.Delete(recursive: true);
        }
    }

    private static List<Timing> Run(Workload[] workloads, bool precise, string artifacts)
    {
        _workloads = workloads;
        _bytes = new long[workloads.Length];
        var job = Job.Default
            .WithToolchain(InProcessNoEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(precise ? 100 : 20))
            .WithWarmupCount(1)
            .WithIterationCount(precise ? 21 : 9)
            .WithUnrollFactor(1)
            .WithMinInvokeCount(1)
            .WithEvaluateOverhead(false)
            .WithGcForce(false);
        var config = ManualConfig.CreateEmpty()
            .AddJob(job)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath(artifacts)
            .WithOptions(ConfigOptions.DisableLogFile | ConfigOptions.DisableOptimizationsValidator);
        var summary = BenchmarkRunner.Run<Measurement>(config);
        foreach (var error in summary.ValidationErrors.Where(error => error.IsCritical))
        {
            _say(error.Message);
        }

        return
        [
            .. from report in summary.Reports
               where report.ResultStatistics is not null
               let index = (int)report.BenchmarkCase.Parameters[nameof(Index)]
               orderby index
               let statistics = report.ResultStatistics!
               select new Timing(workloads[index], statistics.Median, statistics.StandardDeviation, _bytes[index]),
        ];
    }

    private void RunUntilOptimised()
    {
        var start = Stopwatch.GetTimestamp();
        var compiled = JitInfo.GetCompiledMethodCount();
        var since = start;
        do
        {
            _call();
            if (JitInfo.GetCompiledMethodCount() is var count && count != compiled)
            {
                compiled = count;
                since = Stopwatch.GetTimestamp();
            }
        }
        while (Stopwatch.GetElapsedTime(since) < Idle && Stopwatch.GetElapsedTime(start) < LongestWait);
    }
}
