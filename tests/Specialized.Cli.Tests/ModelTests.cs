namespace Specialized.Cli.Tests;

/// <summary>The project's own networks in models/, and the manual's commands on them.</summary>
public sealed class ModelTests : IDisposable
{
    private readonly Workspace _files = new();

    public ModelTests()
    {
        Directory.CreateDirectory(_files.PathOf("models"));
        foreach (var file in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "models")))
        {
            File.Copy(file, _files.PathOf(Path.Combine("models", Path.GetFileName(file))));
        }
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Each_property_has_the_verdict_that_its_file_states()
    {
        ToolRun.Of("run", _files.PathOf("models/instances.csv"), "--out", _files.PathOf("out"), "--engine", "loaded");

        var rows = File.ReadLines(_files.PathOf("out/results.csv")).Skip(1).Select(line => line.Split(',')).ToList();
        Assert.Equal(Directory.GetFiles(_files.PathOf("models"), "*.vnnlib").Length, rows.Count);
        Assert.All(rows, row => Assert.Equal(_files.Read($"models/{row[1]}").Contains("This holds.") ? "unsat" : "sat", row[2]));
    }

    [Fact]
    public void The_simulated_pendulum_stays_in_the_safe_set_from_all_its_corners()
    {
        var controller = Network.Load(_files.PathOf("models/pendulum.onnx"));
        foreach (var (start, lean) in new[] { (0.5, 1.0), (0.5, -1), (-0.5, 1), (-0.5, -1) })
        {
            var (angle, speed) = (start, lean - 2 * start);
            var torque = new double[1];
            for (var millisecond = 0; millisecond < 3000; millisecond++)
            {
                controller.Forward([angle, speed], torque);
                (angle, speed) = (angle + 0.001 * speed, speed + 0.001 * (10 * Math.Sin(angle) + torque[0]));
                Assert.True(Math.Abs(angle) <= 0.5 && Math.Abs(speed + 2 * angle) <= 1);
            }
        }
    }

    [Fact]
    public async Task Every_command_in_the_manual_runs_and_prints_the_first_line_shown()
    {
        var lines = Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "docs")).SelectMany(File.ReadLines).ToList();
        var examples = lines.Zip(lines.Skip(1)).Where(pair => pair.First.StartsWith("$ specialized ", StringComparison.Ordinal)).ToList();

        Assert.NotEmpty(examples);
        foreach (var (command, next) in examples)
        {
            using var process = new ToolProcess(_files, command.Split(' ')[2..]);
            var run = await process.End();
            Assert.True(run.Status == 0, $"{command}\n{run.Error}");
            Assert.StartsWith(next is ['$' or '`', ..] ? "" : next.Split('…')[0], run.Out);
        }
    }
}
