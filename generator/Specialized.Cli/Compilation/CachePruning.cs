using System.Text.RegularExpressions;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Keeps the cache's folder small. It needs no lock: an entry is read whole and checked, so a process that
/// loses one compiles again, and a draft that is still being written is too young to be removed.
/// </summary>
internal static partial class CachePruning
{
    public const long MostBytes = 256L << 20;

    private static readonly TimeSpan EntryLifetime = TimeSpan.FromDays(30);
    private static readonly TimeSpan DraftLifetime = TimeSpan.FromDays(1);

    /// <summary>Removes abandoned drafts, entries long unused, and the least recently used past the size limit.</summary>
    /// <param name="newest">The entry just written, which stays whatever its size.</param>
    /// <param name="mostBytes">The size limit.</param>
    public static void Prune(FileInfo newest, long mostBytes)
    {
        var now = DateTime.UtcNow;
        var bytes = newest.Length;

        // The folder is the user's choice, and may hold other files. Exists fixes a file's size and date as they are now.
        var others = newest.Directory!.EnumerateFiles()
            .Where(file => OwnName().IsMatch(file.Name) && file.Name != newest.Name && file.Exists);
        foreach (var file in others.OrderByDescending(file => file.LastWriteTimeUtc))
        {
            var isDraft = file.Extension == ".tmp";
            var isExpired = now - file.LastWriteTimeUtc > (isDraft ? DraftLifetime : EntryLifetime);
            bytes += isDraft ? 0 : file.Length;
            if (isExpired || (!isDraft && bytes > mostBytes))
            {
                KernelCache.Try(file.Delete);
            }
        }
    }

    [GeneratedRegex(@"\A[0-9a-f]{16}\.kernels(\.[0-9a-f]{32}\.tmp)?\z")]
    private static partial Regex OwnName();
}
