using Specialized.Cli.Compilation;

namespace Specialized.Cli.Tests;

public sealed class CachePruningTests : IDisposable
{
    private const int ImageBytes = 10_000;

    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Past_the_size_limit_the_least_recently_used_entries_go()
    {
        var cache = CacheFor(entries: 3);
        for (var number = 0; number < 3; number++)
        {
            cache.Write(Key(number), Image(number));
            Age(NameOf(number), days: 10 - number);
        }

        Assert.NotNull(cache.Read(Key(0)));
        cache.Write(Key(3), Image(3));

        Assert.Equal([0, 2, 3], Enumerable.Range(0, 4).Where(number => cache.Read(Key(number)) is not null));
    }

    [Fact]
    public void An_entry_larger_than_the_limit_stays_until_the_next()
    {
        var cache = CacheFor(entries: 0);
        cache.Write(Key(0), Image(0));
        cache.Write(Key(1), Image(1));

        Assert.Equal([NameOf(1)], Names());
    }

    [Fact]
    public void Old_entries_and_abandoned_drafts_go_but_no_file_of_anyone_else()
    {
        string Draft() => $"{NameOf(9)}.{Guid.NewGuid():N}.tmp";
        (string Name, int Days)[] kept = [(NameOf(1), 29), (Draft(), 0), ("notes.kernels", 99), ("work.tmp", 99)];
        (string Name, int Days)[] removed = [(NameOf(2), 31), (Draft(), 2)];
        foreach (var (name, days) in kept.Concat(removed))
        {
            _files.Write(name, "content");
            Age(name, days);
        }

        CacheFor(entries: 9).Write(Key(0), Image(0));

        Assert.Equal(kept.Select(file => file.Name).Append(NameOf(0)).Order(), Names().Order());
    }

    [Fact]
    public void Users_that_prune_each_others_entries_read_a_whole_one_or_none()
    {
        Parallel.For(0, 600, new ParallelOptions { MaxDegreeOfParallelism = 6 }, step =>
        {
            var cache = CacheFor(entries: 2);
            cache.Write(Key(step % 7), Image(step % 7));
            Assert.True(cache.Read(Key(step % 5)) is not { } image || image.SequenceEqual(Image(step % 5)));
        });

        CacheFor(entries: 2).Write(Key(8), Image(8));
        Assert.InRange(Names().Length, 1, 2);
    }

    private static KernelKey Key(int number) => new([(byte)number]);

    private static byte[] Image(int number) => [.. Enumerable.Repeat((byte)number, ImageBytes)];

    private static string NameOf(int number) => $"{Key(number).Hash:x16}.kernels";

    private KernelCache CacheFor(int entries) => new(_files.Root, entries * ImageBytes + ImageBytes / 2);

    private void Age(string name, int days) => File.SetLastWriteTimeUtc(_files.PathOf(name), DateTime.UtcNow.AddDays(-days));

    private string[] Names() => Array.ConvertAll(new DirectoryInfo(_files.Root).GetFiles(), file => file.Name);
}
